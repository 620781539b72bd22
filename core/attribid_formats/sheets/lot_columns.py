"""The columns of a buyer's sheet of lots."""

from attribid_formats.sheets.headers import Layout

#: Each column, and what the sheet of help says of it.
HELP = {
    "lot": "The lot's id. Blank continues the lot above. Columns about the whole lot may be "
    "filled in once, or repeated on each of its rows.",
    "title": "What suppliers see as the lot's name.",
    "quantity": "How many units. If no lot has one, each is 1.",
    "unit": "What the quantity counts. By default EA, each.",
    "baseline": "What you paid before, or your estimate. Savings are stated against it. It is "
    "private, and has no effect on the auction.",
    "attribute": "What varies between offers, such as warranty. Blank continues the attribute "
    "above. Where only the price counts, give the lot one row without attribute and level.",
    "level": "One choice for the attribute. Each level has a row.",
    "value": "The most that you would pay for this level or bundle. The values of an offer's "
    "levels add up. It stays private until a final offer. A clock lot in which only the price "
    "counts needs none.",
    "optional": "yes if you would take an offer without this attribute.",
    "opening price": "The first ask, at least the value. By default the highest value among "
    "the alternatives plus the increment.",
    "value low": "With value high: a range, if you would rather be asked than state the value.",
    "value high": "The top of that range.",
    "bundle": "To accept only some combinations, give each a row with its value, and no "
    "attribute or level. Write it as speed: fast; colour: red",
    "mechanism": "clock (quotes, then price rounds), additive, bundle or sealed.",
    "split": "yes if several suppliers may each win a part of a clock lot.",
    "max share": "The most of a split lot that one supplier may win, such as 60% or 0.6.",
    "publish values": "yes to show the suppliers of a clock lot what each level is worth to you.",
    "show rank": "yes to show each supplier of a clock lot its rank.",
    "pricing": "clock or own_price: what the winner of a clock lot is paid.",
    "increment": "The step by which asks fall. By default one is chosen for you.",
    "price basis": "How many units each price is for: 100 means prices per 100. By default 1.",
    "price decimals": "How many decimals a price may have. By default the RFQ's.",
    "max rounds": "This round, if reached, is sealed and is the last.",
    "description": "Shown to suppliers.",
    "item code": "Your code for the item.",
    "category": "Your category for the item.",
    "delivery date": "Such as 2027-03-01.",
}

#: The columns about a whole lot. ``field_name`` gives each one's field of ``LotSpec``.
TEXTS = "title", "unit", "description", "item code", "category"
COUNTS = "price basis", "price decimals", "max rounds"
FLAGS = "split", "publish values", "show rank"
OF_THE_LOT = (
    *TEXTS,
    *COUNTS,
    *FLAGS,
    "max share",
    "pricing",
    "quantity",
    "baseline",
    "mechanism",
    "increment",
    "delivery date",
)
#: The columns that value a level or a bundle.
VALUES = "value", "opening price", "value low", "value high"

LAYOUT = Layout(
    sheet="Lots",
    columns=[*HELP, "currency"],
    required=["lot"],
    amounts=[*VALUES, "quantity", "increment", "baseline"],
    aliases={
        "lotid": "lot",
        "id": "lot",
        "qty": "quantity",
        "uom": "unit",
        "baselineprice": "baseline",
        "low": "value low",
        "high": "value high",
    },
)


def field_name(column: str) -> str:
    """The field of ``LotSpec`` that a column about the whole lot fills."""
    return "baseline_price" if column == "baseline" else column.replace(" ", "_")
