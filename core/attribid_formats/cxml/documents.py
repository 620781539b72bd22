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
from attribid_schemas.deliveries import DeliveryTerms, PostalAddress
from attribid_schemas.orders import Credential, Order, OrderLine, PartIds, Party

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


def write_profile(url: str, *, payload_id: str, timestamp: datetime) -> bytes:
    """The answer to a ProfileRequest: the requests that ``url`` accepts."""
    root = _root(payload_id, timestamp)
    response = add(root, "Response")
    add(response, "Status", code="200", text="OK")
    profile = add(response, "ProfileResponse", effectiveDate=utc_timestamp(timestamp))
    add(add(profile, "Transaction", requestName="ProfileRequest"), "URL", url)
    quotes = add(profile, "Transaction", requestName="QuoteRequest")
    add(quotes, "URL", url)
    for option in "attachments", "changes":
        add(quotes, "Option", "Yes", name=option)
    return _serialize(root, "cXML")


def write_order(order: Order) -> bytes:
    """An OrderRequest from the buyer to the supplier. Its total is without tax."""
    root = _root(f"{order.id}.order@attribid", order.issued_at)
    supplier = _credentials(order.supplier, _SUPPLIER_DOMAIN)
    _header(root, _credentials(order.buyer, _BUYER_DOMAIN), supplier)
    request = add(root, "Request/OrderRequest")
    header = add(
        request,
        "OrderRequestHeader",
        orderID=order.id,
        orderDate=utc_timestamp(order.issued_at),
        type="new",
        requisitionID=order.request_id or order.external_reference,
    )
    add(header, "Total/Money", order.total, currency=order.currency)
    _ship_to(header, order.delivery)
    _name(add(header, "BillTo/Address", addressID=order.buyer.id), order.buyer)
    _name(add(header, "Contact", role="supplierCorporate"), order.supplier)
    _comments(header, order)
    _terms_of_delivery(header, order.delivery)
    _extrinsics(header, order)
    own_id = next((each for each in supplier if each.identity == order.supplier.id), supplier[0])
    for number, line in _numbered(order):
        item = add(request, "ItemOut", quantity=line.quantity, lineNumber=number)
        if line.delivery_date:
            set_attributes(item, requestedDeliveryDate=line.delivery_date.isoformat())
        detail = _item(item, line, order.currency)
        # An ItemOut has no Total, and the receiver might round price times quantity differently.
        add(detail, "Extrinsic", line.total, name="lineTotal")
        add(item, "SupplierID", own_id.identity, domain=own_id.domain)
        _ship_to(item, line.delivery)
        _terms_of_delivery(item, line.delivery)
    return _serialize(root, "cXML")


def write_award(order: Order, *, requested_at: datetime | None = None) -> bytes:
    """The winning quote, for the buyer's ERP.

    The DTD requires the date of the request. If the order does not have it, ``requested_at`` is
    used, or else the order's own date.
    """
    root = _root(f"{order.id}.award@attribid", order.issued_at)
    supplier = _credentials(order.supplier, _SUPPLIER_DOMAIN)
    _header(root, supplier, _credentials(order.buyer, _BUYER_DOMAIN))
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
    _identify(add(header, "OrganizationID"), supplier)
    add(header, "Total/Money", order.total, currency=order.currency)
    _ship_to(header, order.delivery)
    _name(add(header, "Contact", role="supplierCorporate"), order.supplier)
    add(
        header,
        "QuoteRequestReference",
        requestID=order.request_id or order.external_reference or order.rfq,
        requestDate=order.request_date or utc_timestamp(requested_at or order.issued_at),
    )
    _comments(header, order)
    _extrinsics(header, order)
    for number, line in _numbered(order):
        item = add(message, "QuoteItemIn", type="award", quantity=line.quantity, lineNumber=number)
        if line.delivery_date:
            # The DTD requires a time. Noon in UTC is the same day nearly everywhere.
            set_attributes(item, requestedDeliveryDate=f"{line.delivery_date}T12:00:00+00:00")
        _item(item, line, order.currency)
        _ship_to(item, line.delivery)
        add(item, "Total/Money", line.total, currency=order.currency)
        # The header of a QuoteMessage has no place for the terms.
        _terms_of_delivery(item, line.delivery or order.delivery)
    return _serialize(root, "Quote")


def _root(payload_id: str, timestamp: datetime) -> Element:
    root = etree.Element("cXML", version=_VERSION)
    set_attributes(root, payloadID=payload_id, timestamp=utc_timestamp(timestamp), lang=_LANGUAGE)
    return root


def _serialize(root: Element, dtd: str) -> bytes:
    url = f"http://xml.cxml.org/schemas/cXML/{_VERSION}/{dtd}.dtd"
    return serialize(root, f'<!DOCTYPE cXML SYSTEM "{url}">')


def _credentials(party: Party, usual_domain: str) -> list[Credential]:
    return party.credentials or [Credential(domain=usual_domain, identity=party.id)]


def _header(root: Element, origin: list[Credential], destination: list[Credential]) -> None:
    header = add(root, "Header")
    _identify(add(header, "From"), origin)
    _identify(add(header, "To"), destination)
    sender = add(header, "Sender")
    _identify(sender, [Credential(domain="NetworkID", identity="attribid")])
    add(sender, "UserAgent", "Attribid")


def _identify(parent: Element, credentials: list[Credential]) -> None:
    for each in credentials:
        add(add(parent, "Credential", domain=each.domain), "Identity", each.identity)


def _name(parent: Element, party: Party) -> None:
    add(parent, "Name", party.name, lang=_LANGUAGE)
    _postal_address(parent, party.address)
    add_if(parent, "Email", party.email)


def _ship_to(parent: Element, delivery: DeliveryTerms | None) -> None:
    if delivery and (address := delivery.address):
        element = add(parent, "ShipTo/Address")
        # A PostalAddress needs a country. Without one, the whole address goes into the name.
        name = address.name if address.name and address.country else str(address)
        add(element, "Name", name, lang=_LANGUAGE)
        _postal_address(element, address)


def _postal_address(parent: Element, address: PostalAddress | None) -> None:
    if address and address.country:
        element = add(parent, "PostalAddress")
        for line in address.lines or [""]:
            add(element, "Street", line)
        add(element, "City", address.city)
        add_if(element, "State", address.region)
        add_if(element, "PostalCode", address.postcode)
        add(element, "Country", address.country, isoCountryCode=address.country)


def _terms_of_delivery(parent: Element, delivery: DeliveryTerms | None) -> None:
    if delivery and (delivery.incoterm or delivery.place or delivery.notes):
        terms = add(parent, "TermsOfDelivery")
        add(terms, "TermsOfDeliveryCode", value="TransportCondition")
        add(terms, "ShippingPaymentMethod", value="Other")
        if delivery.incoterm:
            add(terms, "TransportTerms", delivery.incoterm, value=delivery.incoterm)
        add_if(terms, "Address/Name", delivery.place, lang=_LANGUAGE)
        add_if(terms, "Comments", delivery.notes, lang=_LANGUAGE)


def _comments(header: Element, order: Order) -> None:
    comments = add(header, "Comments", order.title, lang=_LANGUAGE)
    for file in order.attachments or ():
        add(comments, "Attachment/URL", file.url, name=file.name)


def _extrinsics(header: Element, order: Order) -> None:
    add(header, "Extrinsic", order.rfq, name="rfq")
    add_if(header, "Extrinsic", order.payment_terms, name="paymentTerms")


def _numbered(order: Order) -> list[tuple[str, OrderLine]]:
    """The lots' ids are the line numbers if all of them are numbers. Otherwise use 1, 2, 3."""
    numbers = {int(line.lot) for line in order.lines if _LINE_NUMBER.fullmatch(line.lot)}
    if len(numbers) == len(order.lines):
        return [(line.lot, line) for line in order.lines]
    return [(str(position), line) for position, line in enumerate(order.lines, 1)]


def _item(item: Element, line: OrderLine, currency: str) -> Element:
    """Add the ItemID and the ItemDetail, and return the ItemDetail."""
    ids = add(item, "ItemID")
    stated = line.part_ids or PartIds(buyer=line.item_code)
    add(ids, "SupplierPartID", stated.supplier)
    add_if(ids, "SupplierPartAuxiliaryID", stated.supplier_auxiliary)
    add_if(ids, "BuyerPartID", stated.buyer)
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
    add(detail, "Classification", line.category, domain=line.category_scheme or "custom")
    if line.levels:
        properties = add(detail, "ItemDetailIndustry/ItemDetailRetail")
        for attribute, level in line.levels.items():
            add(properties, "Characteristic", domain=attribute, value=level)
    add(detail, "Extrinsic", line.lot, name="lot")
    return detail
