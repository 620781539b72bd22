"""Writes cXML 1.2. No document contains a shared secret: the system that sends it adds one."""

import re
from datetime import datetime

from lxml import etree

from attribid_formats.xml.writing import (
    Element,
    add,
    add_if,
    serialize,
    set_attributes,
    utc_timestamp,
)
from attribid_schemas.orders import Order, OrderLine, Party

_VERSION = "1.2.063"
_LANGUAGE = "en"
_BUYER_DOMAIN = "NetworkID"
_SUPPLIER_DOMAIN = "VendorID"
_LINE_NUMBER = re.compile(r"[0-9]{1,18}")


def write_response(
    status: int, text: str, detail: str, *, payload_id: str, timestamp: datetime
) -> bytes:
    """The answer to a request. ``payload_id`` identifies the answer, not the request."""
    root = _root(payload_id, timestamp)
    add(root, "Response/Status", detail, code=str(status), text=text, lang=_LANGUAGE)
    return _serialize(root, "cXML")


def write_order(order: Order) -> bytes:
    """An OrderRequest from the buyer to the supplier. Its total is without tax."""
    root = _root(f"{order.id}.order@attribid", order.issued_at)
    _header(root, (_BUYER_DOMAIN, order.buyer.id), (_SUPPLIER_DOMAIN, order.supplier.id))
    request = add(root, "Request/OrderRequest")
    header = add(
        request,
        "OrderRequestHeader",
        orderID=order.id,
        orderDate=utc_timestamp(order.issued_at),
        type="new",
        requisitionID=order.external_reference,
    )
    add(header, "Total/Money", order.total, currency=order.currency)
    _name(add(header, "BillTo/Address", addressID=order.buyer.id), order.buyer)
    _name(add(header, "Contact", role="supplierCorporate"), order.supplier)
    _closing(header, order)
    for number, line in _numbered(order):
        item = add(request, "ItemOut", quantity=line.quantity, lineNumber=number)
        if line.delivery_date:
            set_attributes(item, requestedDeliveryDate=line.delivery_date.isoformat())
        detail = _item(item, line, order.currency)
        # An ItemOut has no Total, and the receiver might round price times quantity differently.
        add(detail, "Extrinsic", line.total, name="lineTotal")
        add(item, "SupplierID", order.supplier.id, domain=_SUPPLIER_DOMAIN)
    return _serialize(root, "cXML")


def write_award(order: Order, *, requested_at: datetime | None = None) -> bytes:
    """The winning quote, for the buyer's ERP.

    The DTD requires the date of the request. It is ``requested_at``, or else the order's date.
    """
    root = _root(f"{order.id}.award@attribid", order.issued_at)
    supplier = _SUPPLIER_DOMAIN, order.supplier.id
    _header(root, supplier, (_BUYER_DOMAIN, order.buyer.id))
    message = add(root, "Message/QuoteMessage")
    header = add(
        message,
        "QuoteMessageHeader",
        type="award",
        quoteID=order.id,
        quoteDate=utc_timestamp(order.issued_at),
        currency=order.currency,
        lang=_LANGUAGE,
    )
    _credential(add(header, "OrganizationID"), *supplier)
    add(header, "Total/Money", order.total, currency=order.currency)
    _name(add(header, "Contact", role="supplierCorporate"), order.supplier)
    add(
        header,
        "QuoteRequestReference",
        requestID=order.external_reference or order.rfq,
        requestDate=utc_timestamp(requested_at or order.issued_at),
    )
    _closing(header, order)
    for number, line in _numbered(order):
        item = add(message, "QuoteItemIn", type="award", quantity=line.quantity, lineNumber=number)
        if line.delivery_date:
            # The DTD requires a time. Noon in UTC is the same day nearly everywhere.
            set_attributes(item, requestedDeliveryDate=f"{line.delivery_date}T12:00:00+00:00")
        _item(item, line, order.currency)
        add(item, "Total/Money", line.total, currency=order.currency)
    return _serialize(root, "Quote")


def _root(payload_id: str, timestamp: datetime) -> Element:
    root = etree.Element("cXML", version=_VERSION)
    set_attributes(root, payloadID=payload_id, timestamp=utc_timestamp(timestamp), lang=_LANGUAGE)
    return root


def _serialize(root: Element, dtd: str) -> bytes:
    url = f"http://xml.cxml.org/schemas/cXML/{_VERSION}/{dtd}.dtd"
    return serialize(root, f'<!DOCTYPE cXML SYSTEM "{url}">')


def _header(root: Element, origin: tuple[str, str], destination: tuple[str, str]) -> None:
    header = add(root, "Header")
    _credential(add(header, "From"), *origin)
    _credential(add(header, "To"), *destination)
    sender = add(header, "Sender")
    _credential(sender, "NetworkID", "attribid")
    add(sender, "UserAgent", "Attribid")


def _credential(parent: Element, domain: str, identity: str) -> None:
    add(add(parent, "Credential", domain=domain), "Identity", identity)


def _name(parent: Element, party: Party) -> None:
    add(parent, "Name", party.name, lang=_LANGUAGE)
    add_if(parent, "Email", party.email)


def _closing(header: Element, order: Order) -> None:
    add(header, "Comments", order.title, lang=_LANGUAGE)
    add(header, "Extrinsic", order.rfq, name="rfq")


def _numbered(order: Order) -> list[tuple[str, OrderLine]]:
    """The lots' ids are the line numbers if all of them are numbers. Otherwise use 1, 2, 3."""
    numbers = {int(line.lot) for line in order.lines if _LINE_NUMBER.fullmatch(line.lot)}
    if len(numbers) == len(order.lines):
        return [(line.lot, line) for line in order.lines]
    return [(str(position), line) for position, line in enumerate(order.lines, 1)]


def _item(item: Element, line: OrderLine, currency: str) -> Element:
    """Add the ItemID and the ItemDetail, and return the ItemDetail."""
    ids = add(item, "ItemID")
    add(ids, "SupplierPartID")
    add_if(ids, "BuyerPartID", line.item_code)
    detail = add(item, "ItemDetail")
    add(detail, "UnitPrice/Money", line.price, currency=currency)
    title = line.title or line.lot
    description = add(detail, "Description", line.description or title, lang=_LANGUAGE)
    if line.description:
        add(description, "ShortName", title)
    add(detail, "UnitOfMeasure", line.unit)
    if line.price_basis != 1:
        basis = add(
            detail, "PriceBasisQuantity", quantity=str(line.price_basis), conversionFactor="1"
        )
        add(basis, "UnitOfMeasure", line.unit)
    add(detail, "Classification", line.category, domain="custom")
    if line.levels:
        properties = add(detail, "ItemDetailIndustry/ItemDetailRetail")
        for attribute, level in line.levels.items():
            add(properties, "Characteristic", domain=attribute, value=level)
    add(detail, "Extrinsic", line.lot, name="lot")
    return detail
