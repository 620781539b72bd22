"""Reads a RequestForQuotation of UBL 2.0 or later."""

import hashlib
import json
from datetime import UTC, datetime, time

from lxml import etree

from attribid_formats.requisitions import Requisition
from attribid_formats.ubl.details import with_details
from attribid_formats.ubl.lines import delivery_date, read_line
from attribid_formats.ubl.parties import read_parties
from attribid_formats.xml import values
from attribid_formats.xml.lines import read_lines
from attribid_formats.xml.nodes import Node
from attribid_formats.xml.parsing import parse
from attribid_schemas.currencies import MINOR_UNIT_DECIMALS
from attribid_schemas.problems import Refusal

_NAMESPACE = "urn:oasis:names:specification:ubl:schema:xsd:RequestForQuotation-2"
_LINE = "RequestForQuotationLine"


def read_request(
    data: bytes, currency: str | None = None, charset: str | None = None
) -> Requisition:
    """``currency`` and ``charset`` are used only if the document does not state them."""
    root = parse(data, charset)
    _require_request(root)
    reference = _reference(root)
    note = root.first("Note")
    title = values.title(note) if note else f"Request for quotation {reference}"
    notes = map(values.prose, root.filled("Note", "DeliveryTerms/SpecialTerms"))
    delivery = delivery_date(root)
    lines = read_lines(
        root, _LINE, root.all(_LINE), lambda line, position: read_line(line, position, delivery)
    )
    suppliers = read_parties(root.all("SellerSupplierParty"), "CustomerAssignedAccountID")
    buyers = read_parties(root.all("BuyerCustomerParty") + root.all("OriginatorCustomerParty"))
    basic = Requisition(
        reference=reference,
        title=title,
        currency=_currency(root, currency),
        lines=lines,
        suppliers=tuple(party for party, _ in suppliers),
        buyer=buyers[0][0] if buyers else None,
        description=values.description(root, notes, title),
        due_at=_due_at(root),
    )
    return with_details(basic, root, buyers, suppliers)


def _require_request(root: Node) -> None:
    if root.name != "RequestForQuotation":
        raise root.refusal("is not a UBL RequestForQuotation; send one as the root element")
    if etree.QName(root.element).namespace not in {_NAMESPACE, None}:
        raise root.refusal(f"is not in the namespace of UBL 2; use {_NAMESPACE}")


def _reference(root: Node) -> str:
    if stated := root.value("ID") or root.value("UUID"):
        return values.identifier(stated)
    # Hash the content, so that another encoding, prefix or indentation gives the same reference.
    digest = hashlib.sha256()
    for element in root.element.iter():
        node = Node(element)
        attributes = sorted(each for each in element.items() if not each[0].startswith("{"))
        digest.update(json.dumps([node.name, len(element), attributes, node.text]).encode())
    return f"ubl-{digest.hexdigest()[:32]}"


def _currency(root: Node, supplied: str | None) -> str:
    supplied = (supplied or "").strip().upper()
    if supplied and supplied not in MINOR_UNIT_DECIMALS:
        raise Refusal.at(["currency"], f"{supplied[:20]!r} is not an ISO 4217 code, such as EUR")
    marks = root.filled(
        "PricingCurrencyCode",
        f"{_LINE}/LineItem/Price/PriceAmount/@currencyID",
        f"{_LINE}/LineItem/LineExtensionAmount/@currencyID",
    )
    if not marks:
        if not supplied:
            raise root.refusal(
                "names no currency; add a PricingCurrencyCode, or supply one as in ?currency=EUR"
            )
        return supplied
    stated = values.currency(marks[0])
    if supplied and supplied != stated:
        raise marks[0].refusal(f"is {stated}, but {supplied} was supplied; leave out ?currency=")
    values.require_currency(marks, stated)
    return stated


def _due_at(root: Node) -> datetime | None:
    """The end of the due day: at the offset of that date, or of the issue time, or in UTC."""
    due = root.value("SubmissionDueDate")
    if not due:
        return None
    if "T" in due.text:
        return values.moment(due)
    offsets = map(values.offset, [due, *root.filled("IssueTime", "IssueDate")])
    zone = next(filter(None, offsets), UTC)
    return values.in_utc(due, datetime.combine(values.day(due), time(23, 59, 59), zone))
