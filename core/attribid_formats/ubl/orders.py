"""Writes a UBL 2.1 Order. The schema fixes the order of the elements."""

from lxml import etree

from attribid_formats.xml.writing import Element, add, add_if, serialize, utc_timestamp
from attribid_schemas.orders import Order, OrderLine, Party

_SCHEMAS = "urn:oasis:names:specification:ubl:schema:xsd"
_NAMESPACES = {
    None: f"{_SCHEMAS}:Order-2",
    "cac": f"{_SCHEMAS}:CommonAggregateComponents-2",
    "cbc": f"{_SCHEMAS}:CommonBasicComponents-2",
}


def write_order(order: Order) -> bytes:
    """The order in UTF-8. Its totals are without tax."""
    root = etree.Element(f"{{{_NAMESPACES[None]}}}Order", nsmap=_NAMESPACES)
    day, _, time = utc_timestamp(order.issued_at).partition("T")
    add(root, "cbc:UBLVersionID", "2.1")
    add(root, "cbc:ID", order.id)
    add(root, "cbc:IssueDate", day)
    add(root, "cbc:IssueTime", time)
    add(root, "cbc:Note", order.title)
    add(root, "cbc:DocumentCurrencyCode", order.currency)
    add(root, "cbc:LineCountNumeric", str(len(order.lines)))
    add_if(root, "cac:OriginatorDocumentReference/cbc:ID", order.external_reference)
    auction = add(root, "cac:AdditionalDocumentReference")
    add(auction, "cbc:ID", order.rfq)
    add(auction, "cbc:DocumentType", "Attribid RFQ")
    _party(add(root, "cac:BuyerCustomerParty"), order.buyer)
    seller = add(root, "cac:SellerSupplierParty")
    add(seller, "cbc:CustomerAssignedAccountID", order.supplier.id)
    _party(seller, order.supplier)
    totals = add(root, "cac:AnticipatedMonetaryTotal")
    for name in "LineExtensionAmount", "TaxExclusiveAmount", "PayableAmount":
        add(totals, f"cbc:{name}", order.total, currencyID=order.currency)
    for line in order.lines:
        _line(add(root, "cac:OrderLine/cac:LineItem"), line, order.currency)
    return serialize(root)


def _party(role: Element, party: Party) -> None:
    element = add(role, "cac:Party")
    add(element, "cac:PartyIdentification/cbc:ID", party.id)
    add(element, "cac:PartyName/cbc:Name", party.name)
    add_if(element, "cac:Contact/cbc:ElectronicMail", party.email)


def _line(element: Element, line: OrderLine, currency: str) -> None:
    add(element, "cbc:ID", line.lot)
    add(element, "cbc:Quantity", line.quantity, unitCode=line.unit)
    add(element, "cbc:LineExtensionAmount", line.total, currencyID=currency)
    if line.delivery_date:
        period = add(element, "cac:Delivery/cac:RequestedDeliveryPeriod")
        add(period, "cbc:EndDate", line.delivery_date.isoformat())
    price = add(element, "cac:Price")
    add(price, "cbc:PriceAmount", line.price, currencyID=currency)
    add(price, "cbc:BaseQuantity", str(line.price_basis), unitCode=line.unit)
    item = add(element, "cac:Item")
    add_if(item, "cbc:Description", line.description)
    add(item, "cbc:Name", line.title or line.lot)
    add_if(item, "cac:BuyersItemIdentification/cbc:ID", line.item_code)
    add_if(item, "cac:CommodityClassification/cbc:ItemClassificationCode", line.category)
    for attribute, level in line.levels.items():
        won = add(item, "cac:AdditionalItemProperty")
        add(won, "cbc:Name", attribute)
        add(won, "cbc:Value", level)
