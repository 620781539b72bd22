"""Reads a whole QuoteRequest: the basic fields, and then groups, terms, files and ids."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

from attribid_formats.cxml import multipart, parties
from attribid_formats.cxml.requests import (
    classifications,
    items_without_headings,
    read_basic,
    service_line_type,
)
from attribid_formats.requisitions import Requisition, RequisitionLine, basic_digest
from attribid_formats.xml import details, values
from attribid_formats.xml.leftovers import not_carried
from attribid_formats.xml.nodes import Node, Usage
from attribid_schemas.deliveries import DeliveryTerms
from attribid_schemas.orders import PartIds
from attribid_schemas.problems import FieldError, Refusal

_REQUEST = "Request/QuoteRequest"
_BUYER = "Header/From/Credential/Identity"
_ENVELOPE = (
    *("@payloadID", "@timestamp", "@version", "Header/To", "Header/Sender"),
    *("Header/From/Credential", f"{_REQUEST}/QuoteRequestHeader/@type"),
    f"{_REQUEST}/QuoteItemOut/@itemType",
    f"{_REQUEST}/QuoteItemOut/ItemDetail/UnitPrice/Money/@currency",
    f"{_REQUEST}/QuoteItemOut/ItemDetail/Classification/@domain",
)
_TEXTS = ("ItemDetail/Description/ShortName", "ItemDetail/Description", "Comments")
_GROUP_DEPTH = 20
_LINE_FACTS = {
    "Manufacturer": "ItemDetail/ManufacturerName",
    "Manufacturer's part number": "ItemDetail/ManufacturerPartID",
    "Lead time in days": "ItemDetail/LeadTime",
    "Link": "ItemDetail/URL",
}
#: By serviceLineType: what suppliers read, and what the sender is told.
_SERVICE_TYPES = {
    "standard": (None, None),
    "blanket": ("This line is settled as a lump sum.", None),
    "contingency": (
        "This is a contingency line: the work may not be needed.",
        "is shown to suppliers, but the lot is awarded and ordered like any other",
    ),
    "openquantity": (None, "was not imported: suppliers bid for the stated quantity"),
}


@dataclass(frozen=True)
class _Group:
    """What a line that is not bought passes on to the lines below it."""

    parent: str | None
    paragraphs: list[str]
    delivery_date: date | None
    delivery: DeliveryTerms | None


class _Attachments:
    """Finds the MIME parts that the document refers to."""

    def __init__(self, parts: list[multipart.Part]) -> None:
        self.files, self._parts, self._mentioned = details.Files(), parts, set[str]()

    def of(self, owner: Node) -> list[str]:
        """A paragraph for each attachment. A web address is shown as text, and never fetched."""
        paragraphs = []
        for node in owner.all("Comments/Attachment") + owner.all("ItemDetail/AttachmentReference"):
            with node.skipped_if_invalid():
                url = node.first("URL")
                is_part = url is not None and url.text.lower().startswith("cid:")
                part = multipart.named_by(url.text, self._parts) if url and is_part else None
                self._mentioned.add(part.content_id if part else "")
                if (values.first_text(node, "@visibility") or "").lower() == "internal":
                    node.skip("it is internal, and suppliers see all of an RFQ's files")
                elif part:
                    name = values.first_text(node, "Name", "URL/@name") or part.file_name
                    name = self.files.add(node, name or part.content_id, part.data)
                    paragraphs.append(f"Attached file: {name}")
                elif is_part:
                    node.skip("the message has no MIME part with this Content-ID")
                else:
                    texts = node.filled("Name", "URL/@name", "URL")
                    paragraphs += details.labelled("Document", texts)
        return paragraphs

    def unused(self) -> list[FieldError]:
        message = "was not imported: no Attachment in the document refers to it"
        return [
            FieldError(field=f"MIME part {(p.file_name or p.content_id)[:100]!r}", message=message)
            for p in self._parts
            if not p.content_id or p.content_id not in self._mentioned
        ]


def read_requisition(root: Node, parts: list[multipart.Part]) -> Requisition:
    request = root.need_child(_REQUEST)
    header, every = request.need_child("QuoteRequestHeader"), items_without_headings(request)
    items = [item for item in every if service_line_type(item) != "information"]
    basic = read_basic(request, items, root.first(_BUYER))
    attachments, delivery = _Attachments(parts), parties.read_delivery(header)
    paragraphs = attachments.of(header)
    groups, information = _groups(request, items, attachments)
    lines = tuple(
        _line(line, item, groups, information, delivery, attachments)
        for line, item in zip(basic.lines, items, strict=True)
    )
    # Text that belongs to no bought line is for the whole RFQ.
    used = {key for item in items for key in [_number(item), *_ancestors(item, groups)]}
    paragraphs += [text for key in information if key not in used for text in information[key]]
    paragraphs += [text for key in groups if key not in used for text in groups[key].paragraphs]
    complete = replace(
        basic,
        lines=lines,
        buyer=basic.buyer and parties.buyer_with_details(basic.buyer, root, header),
        suppliers=parties.suppliers_with_details(basic.suppliers, [header, *items]),
        description=details.extended(header, basic.description, paragraphs),
        delivery=delivery,
        payment_terms=parties.read_payment_terms(header),
        files=tuple(attachments.files.found),
        sender=parties.sender_of(root),
        request_date=_request_date(header),
        basic_digest=basic_digest(basic) if items == every else _digest_of_all_lines(root),
    )
    return replace(complete, not_carried=(*not_carried(root, _ENVELOPE), *attachments.unused()))


def _digest_of_all_lines(root: Node) -> bytes | None:
    """Release 0.1.0 read information lines as lines to buy."""
    root = replace(root, usage=Usage())
    request = root.need_child(_REQUEST)
    with suppress(Refusal):
        items = items_without_headings(request)
        return basic_digest(read_basic(request, items, root.first(_BUYER)))
    return None


def _request_date(header: Node) -> str | None:
    for stated in header.filled("@requestDate"):
        with stated.skipped_if_invalid():
            values.moment(stated)
            return values.name(stated)
    return None


def _number(item: Node, attribute: str = "@lineNumber") -> str | None:
    stated = values.first_text(item, attribute)
    return stated and (stated.lstrip("0") or "0")


def _groups(
    request: Node, bought: list[Node], attachments: _Attachments
) -> tuple[dict[str, _Group], dict[str | None, list[str]]]:
    """The groups by line number, and the texts of information lines by their parent's number."""
    parents = {_number(item, "@parentLineNumber") for item in request.all("QuoteItemOut")}
    information: dict[str | None, list[str]] = defaultdict(list)
    groups, lots = {}, set(bought)
    for item in (each for each in request.all("QuoteItemOut") if each not in lots):
        number, parent = _number(item), _number(item, "@parentLineNumber")
        if number and number in parents and number not in groups:
            texts = details.labelled("Part of", item.filled(*_TEXTS[:2]))
            texts += details.labelled("Note", item.filled("Comments")) + attachments.of(item)
            groups[number] = _Group(parent, texts, _day(item), parties.read_delivery(item))
            item.note("is the heading of a group, so its details were added to the group's lots")
        else:
            texts = details.labelled("Information", item.filled(*_TEXTS)) + attachments.of(item)
            information[parent] += texts
            item.note("is an information line, so it became text for suppliers and not a lot")
    return groups, information


def _day(item: Node) -> date | None:
    for stated in item.filled("@requestedDeliveryDate"):
        with stated.skipped_if_invalid():
            return values.day(stated)
    return None


def _ancestors(item: Node, groups: dict[str, _Group]) -> list[str]:
    """The numbers of the groups that hold the line, the nearest first."""
    chain: list[str] = []
    key = _number(item, "@parentLineNumber")
    while key in groups and key and key not in chain and len(chain) < _GROUP_DEPTH:
        chain.append(key)
        key = groups[key].parent
    return chain


def _line(
    line: RequisitionLine,
    item: Node,
    groups: dict[str, _Group],
    information: dict[str | None, list[str]],
    header: DeliveryTerms | None,
    attachments: _Attachments,
) -> RequisitionLine:
    paragraphs = [*_service_type(item), *_facts(item), *attachments.of(item)]
    if number := _number(item):
        paragraphs += information.get(number, [])
    delivery, day = parties.read_delivery(item), line.delivery_date
    ancestors = _ancestors(item, groups)
    for key in ancestors:
        paragraphs += groups[key].paragraphs + information.get(key, [])
        delivery = details.inherited(delivery, groups[key].delivery)
        day = day or groups[key].delivery_date
    for parent in () if ancestors else item.filled("@parentLineNumber"):
        parent.skip("it names no group, so the line became a lot of its own")
    return replace(
        details.with_category_scheme(line, classifications(item)),
        description=details.extended(item, line.description, paragraphs),
        delivery_date=day,
        delivery=details.inherited(delivery, header),
        part_ids=_part_ids(item),
    )


def _service_type(item: Node) -> list[str]:
    unknown = None, "was not imported: it is not a known type, so the line is a standard one"
    shown, told = _SERVICE_TYPES.get(service_line_type(item), unknown)
    if told:
        item.filled("@serviceLineType")[0].note(told)
    return [shown] if shown else []


def _facts(item: Node) -> list[str]:
    found = []
    for dimension in item.all("ItemDetail/Dimension"):
        with dimension.skipped_if_invalid():
            kind = values.name(dimension.need_value("@type", 'type="length"'))
            size = dimension.need_value("@quantity", 'quantity="900"')
            measure = details.measure(size, dimension.first("UnitOfMeasure"))
            found.append(f"{kind[0].upper()}{kind[1:]}: {measure}")
    for label, path in _LINE_FACTS.items():
        found += details.labelled(label, item.filled(path))
    return found


def _part_ids(item: Node) -> PartIds | None:
    stated = {}
    for field, name in [
        ("supplier", "SupplierPartID"),
        ("supplier_auxiliary", "SupplierPartAuxiliaryID"),
        ("buyer", "BuyerPartID"),
    ]:
        if node := item.first(f"ItemID/{name}"):
            with node.skipped_if_invalid():
                stated[field] = values.prose(node)
    return PartIds(**stated) if stated else None
