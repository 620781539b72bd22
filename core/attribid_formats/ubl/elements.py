"""Writes the elements that a UBL Order and a Peppol order share, in the schema's order."""

import base64
import mimetypes
from collections.abc import Collection, Mapping

from lxml import etree

from attribid_formats.xml.writing import Element, add, add_if, utc_timestamp
from attribid_schemas.deliveries import DeliveryTerms, PostalAddress
from attribid_schemas.orders import Order, OrderLine

_SCHEMAS = "urn:oasis:names:specification:ubl:schema:xsd"
_NAMESPACES = {
    None: f"{_SCHEMAS}:Order-2",
    "cac": f"{_SCHEMAS}:CommonAggregateComponents-2",
    "cbc": f"{_SCHEMAS}:CommonBasicComponents-2",
}
#: Python's own table, so that an order does not depend on the machine that writes it.
_MEDIA_TYPES = mimetypes.MimeTypes()
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
ODS = "application/vnd.oasis.opendocument.spreadsheet"
_MEDIA_TYPES.add_type(XLSX, ".xlsx")
_MEDIA_TYPES.add_type(ODS, ".ods")


def new_order() -> Element:
    return etree.Element(f"{{{_NAMESPACES[None]}}}Order", nsmap=_NAMESPACES)


def add_heading(root: Element, order: Order) -> None:
    day, _, time = utc_timestamp(order.issued_at).partition("T")
    add(root, "cbc:ID", order.id)
    add(root, "cbc:IssueDate", day)
    add(root, "cbc:IssueTime", time)
    add(root, "cbc:Note", order.title)
    add(root, "cbc:DocumentCurrencyCode", order.currency)


def add_references(
    root: Element, order: Order, files: Mapping[str, bytes], allowed: Collection[str] | None = None
) -> None:
    """Embeds each file that is in ``files`` and has an allowed type, and links to the others."""
    reference = order.request_id or order.external_reference
    add_if(root, "cac:OriginatorDocumentReference/cbc:ID", reference)
    auction = add(root, "cac:AdditionalDocumentReference")
    add(auction, "cbc:ID", order.rfq)
    add(auction, "cbc:DocumentType", "Attribid RFQ")
    for file in order.attachments or ():
        document = add(root, "cac:AdditionalDocumentReference")
        add(document, "cbc:ID", file.name)
        media_type, compression = _MEDIA_TYPES.guess_type(f"/{file.name}")
        media_type = media_type if media_type and not compression else "application/octet-stream"
        if file.id in files and (allowed is None or media_type in allowed):
            content = base64.b64encode(files[file.id]).decode()
            path = "cac:Attachment/cbc:EmbeddedDocumentBinaryObject"
            add(document, path, content, mimeCode=media_type, filename=file.name)
        else:
            add(document, "cac:Attachment/cac:ExternalReference/cbc:URI", file.url)


def add_address(parent: Element, path: str, address: PostalAddress | None) -> None:
    """Everything but the address's name."""
    if not address or address == PostalAddress(name=address.name):
        return
    element = add(parent, path)
    for name, line in zip(("StreetName", "AdditionalStreetName"), address.lines, strict=False):
        add(element, f"cbc:{name}", line)
    add_if(element, "cbc:CityName", address.city)
    add_if(element, "cbc:PostalZone", address.postcode)
    add_if(element, "cbc:CountrySubentity", address.region)
    add_if(element, "cac:AddressLine/cbc:Line", ", ".join(address.lines[2:]))
    add_if(element, "cac:Country/cbc:IdentificationCode", address.country)


def add_delivery(
    parent: Element, delivery: DeliveryTerms | None, last_day: str | None = None
) -> None:
    """The Delivery and DeliveryTerms of an order or of a line."""
    address = delivery.address if delivery else None
    element = add(parent, "cac:Delivery")
    add_address(element, "cac:DeliveryLocation/cac:Address", address)
    add_if(element, "cac:RequestedDeliveryPeriod/cbc:EndDate", last_day)
    add_if(element, "cac:DeliveryParty/cac:PartyName/cbc:Name", address.name if address else None)
    if len(element) == 0:
        parent.remove(element)
    if delivery and (delivery.incoterm or delivery.notes or delivery.place):
        terms = add(parent, "cac:DeliveryTerms")
        add_if(terms, "cbc:ID", delivery.incoterm)
        add_if(terms, "cbc:SpecialTerms", delivery.notes)
        add_if(terms, "cac:DeliveryLocation/cbc:ID", delivery.place)


def add_terms_and_totals(root: Element, order: Order) -> None:
    add_delivery(root, order.delivery)
    add_if(root, "cac:PaymentTerms/cbc:Note", order.payment_terms)
    totals = add(root, "cac:AnticipatedMonetaryTotal")
    for name in "LineExtensionAmount", "TaxExclusiveAmount", "PayableAmount":
        add(totals, f"cbc:{name}", order.total, currencyID=order.currency)


def add_line(root: Element, line: OrderLine, currency: str) -> Element:
    """Add the OrderLine, and return its Item."""
    element = add(root, "cac:OrderLine/cac:LineItem")
    add(element, "cbc:ID", line.lot)
    add(element, "cbc:Quantity", line.quantity, unitCode=line.unit)
    add(element, "cbc:LineExtensionAmount", line.total, currencyID=currency)
    last_day = line.delivery_date.isoformat() if line.delivery_date else None
    add_delivery(element, line.delivery, last_day)
    price = add(element, "cac:Price")
    add(price, "cbc:PriceAmount", line.price, currencyID=currency)
    add(price, "cbc:BaseQuantity", str(line.price_basis), unitCode=line.unit)
    item, ids = add(element, "cac:Item"), line.part_ids
    add_if(item, "cbc:Description", line.description)
    add(item, "cbc:Name", line.title or line.lot)
    add_if(item, "cac:BuyersItemIdentification/cbc:ID", ids.buyer if ids else line.item_code)
    add_if(item, "cac:SellersItemIdentification/cbc:ID", ids.supplier if ids else None)
    if line.category:
        path = "cac:CommodityClassification/cbc:ItemClassificationCode"
        add(item, path, line.category, listID=line.category_scheme)
    for attribute, level in line.levels.items():
        add_property(item, attribute, level)
    return item


def add_property(item: Element, name: str, value: str) -> None:
    element = add(item, "cac:AdditionalItemProperty")
    add(element, "cbc:Name", name)
    add(element, "cbc:Value", value)
