"""The sheet on which a supplier bids for many lots at once."""

from collections.abc import Iterator, Sequence

from attribid_formats.sheets.bundles import write_bundle
from attribid_formats.sheets.headers import Layout
from attribid_formats.sheets.writing import Content, Form, Sheet, write
from attribid_schemas.terms import Phase
from attribid_schemas.views import Position

_INPUTS = {
    "price": "Your price, at most the ask, for each row that you offer; or the word ask, to match "
    "it. A blank row is not offered, and a lot left all blank is not answered.",
    "discount": "Taken off the sum of your prices. Once for the lot. Blank is the asked discount.",
    "last and final": "yes, on an optional attribute, to price it up to one increment above the "
    "asks. You can never change those prices again.",
    "leave": "yes, with no price, to leave the lot for good. It also declines a final offer.",
}
_SHOWN = "lot", "title", "round", "attribute", "level", "bundle", "ask", "asked discount"
_TERMS = "currency", "price per", "quantity", "notes"
_ADVICE: dict[Phase | None, str] = {
    "final_offer": "Final offer: to accept, put the ask beside what you will supply.",
    "sealed": "Sealed round: give your lowest prices. No round follows.",
}

LAYOUT = Layout(
    sheet="Bids",
    columns=[*_SHOWN, *_INPUTS, *_TERMS],
    required=["lot", "round", "price"],
    # Not the asks: how they were written says nothing of how the supplier types.
    amounts=["price", "discount"],
    aliases={"lotid": "lot", "yourprice": "price", "bid": "price", "yourdiscount": "discount"},
    open_ended=True,
)


def write_bid_sheet(lots: Sequence[Position], form: Form) -> bytes:
    """A row for each level or bundle of each lot in which the supplier can now move."""
    rows = [row for lot in lots if lot.active for row in _rows(lot)]
    unused = {
        column
        for column in ("attribute", "level", "bundle")
        if not any(row.get(column) for row in rows)
    }
    header = [column for column in LAYOUT.columns if column not in unused]
    table = [[row.get(column) for column in header] for row in rows]
    help_sheet = Sheet("Help", ["Column", "What to put in it"], list(_INPUTS.items()))
    return write([Sheet(LAYOUT.sheet, header, table, inputs=_INPUTS), help_sheet], form)


def _rows(lot: Position) -> Iterator[dict[str, Content]]:
    terms: dict[str, Content] = {
        "lot": lot.id,
        "title": lot.title,
        "round": lot.round,
        "asked discount": lot.discount,
        "currency": lot.currency,
        "price per": f"{lot.price_basis} {lot.unit}",
        "quantity": lot.quantity,
    }
    advice = _ADVICE.get(lot.phase, "You lead, and your bid stands." if lot.leading else "")
    for bundle in lot.bundles:
        yield terms | {"bundle": write_bundle(bundle.levels), "ask": bundle.ask, "notes": advice}
        advice = ""
    for attribute in () if lot.priced_by_bundle else lot.attributes:
        name = attribute.name
        bidding = lot.phase == "bidding"
        for level in () if bidding and name in lot.closed_attributes else attribute.levels:
            notes = [advice, "Optional." if attribute.optional else ""]
            if bidding and (final := lot.last_and_final.get(name, {}).get(level)) is not None:
                notes.append(f"You can only repeat your last-and-final {final}.")
            yield terms | {
                "attribute": name,
                "level": level,
                "ask": lot.asks.get(name, {}).get(level),
                "notes": " ".join(filter(None, notes)),
            }
            advice = ""
