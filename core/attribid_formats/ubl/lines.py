"""Reads one RequestForQuotationLine."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from attribid_formats.requisitions import RequisitionLine
from attribid_formats.xml import values
from attribid_formats.xml.lines import categories, price_and_basis, same_unit
from attribid_formats.xml.nodes import Node

_ITEM_CODES = [
    f"Item/{whose}ItemIdentification/ID"
    for whose in ("Buyers", "Sellers", "Standard", "Manufacturers", "Catalogue")
]
_DELIVERY_DATES = (
    "RequestedDeliveryPeriod/EndDate",
    "LatestDeliveryDate",
    "RequestedDeliveryPeriod/StartDate",
)


def read_line(line: Node, position: int, default_delivery: date | None) -> RequisitionLine:
    item = line.need_child("LineItem")
    key = line.value("ID") or item.value("ID")
    quantity = item.need_value("Quantity", '<cbc:Quantity unitCode="EA">10</cbc:Quantity>')
    unit_code = quantity.value("@unitCode")
    unit = values.name(unit_code) if unit_code else "EA"
    target_price, price_basis = _price(item, unit)
    heading = item.first("Item/Name", "Item/Description") or line.first("Note")
    title = values.title(heading) if heading else None
    return RequisitionLine(
        id=values.identifier(key) if key else str(position),
        quantity=values.quantity(quantity),
        unit=unit,
        price_basis=price_basis,
        target_price=target_price,
        title=title,
        description=values.description(line, _paragraphs(line, item), title),
        item_code=_item_code(item, key),
        categories=categories(classifications(item)),
        delivery_date=delivery_date(item) or default_delivery,
    )


def classifications(item: Node) -> list[tuple[Node, Node | None]]:
    """Each code of a LineItem, with the name of its scheme."""
    codes = item.filled(
        "Item/CommodityClassification/ItemClassificationCode",
        "Item/CommodityClassification/CommodityCode",
    )
    return [(code, code.first("@listID", "@listName")) for code in codes]


def delivery_date(owner: Node) -> date | None:
    """The last allowed day of delivery. If there are several deliveries, the earliest counts."""
    stated = (delivery.first(*_DELIVERY_DATES) for delivery in owner.all("Delivery"))
    days = {node: values.day(node) for node in stated if node}
    earliest = min(days.values(), default=None)
    for node, day in days.items():
        if day != earliest:
            node.skip(f"a lot has one delivery date, so the earliest was used, {earliest}")
    return earliest


def _item_code(item: Node, line_id: Node | None) -> str | None:
    if code := item.first(*_ITEM_CODES):
        return values.name(code)
    # If the line has its own ID, OIOUBL uses the LineItem's ID for the part number.
    own = item.value("ID")
    return values.name(own) if own and line_id and own.text != line_id.text else None


def _price(item: Node, unit: str) -> tuple[Decimal | None, int]:
    base = item.value("Price/BaseQuantity")
    factor = item.value("Price/OrderableUnitFactorRate")
    base_unit = base.value("@unitCode") if base else None
    units = Fraction(values.quantity(base)) if base else Fraction(1)
    rate = Fraction(values.quantity(factor)) if factor else Fraction(1)
    converted = not same_unit(base_unit.text, unit) if base_unit else rate != 1
    if converted:
        # UBL's profiles disagree on what the factor means for a base other than 1.
        if not factor or units != 1:
            raise (base or item).refusal(
                f"is not in the ordered unit, {unit}; state it in {unit}, or as 1 with an "
                f"OrderableUnitFactorRate that says how many make one {unit}"
            )
        units /= rate
    return price_and_basis(item.value("Price/PriceAmount"), units, base or factor or item)


def _paragraphs(line: Node, item: Node) -> Iterator[str]:
    """The lot's description: all details for suppliers for which a lot has no field."""
    texts = item.filled("Item/Name", "Item/Description", "Item/AdditionalInformation", "Note")
    yield from map(values.prose, texts + line.filled("Note"))
    for label, path in ("Pack quantity", "PackQuantity"), ("Pack size", "PackSizeNumeric"):
        if pack := item.value(f"Item/{path}"):
            yield f"{label}: {_with_unit(pack)}"
    for each in item.all("Item/AdditionalItemProperty"):
        stated = each.filled("Value", "ValueQuantity", "ListValue")
        if (name := each.first("Name")) and stated:
            yield f"{name.text}: {', '.join(map(_with_unit, stated))}"
    for part in item.all("SubLineItem"):
        if name := part.first("Item/Name", "Item/Description", "ID"):
            yield " ".join(["Includes:", *map(_with_unit, part.filled("Quantity")), name.text])


def _with_unit(node: Node) -> str:
    return " ".join(each.text for each in [node, *node.filled("@unitCode")])
