"""Adds a RequestForQuotation's details to its basic fields: terms, addresses and documents."""

import base64
from collections.abc import Iterator, Sequence
from dataclasses import replace

from attribid_formats.requisitions import Requisition, RequisitionLine, basic_digest
from attribid_formats.ubl.lines import classifications
from attribid_formats.ubl.parties import has_name, read_address, with_party_details
from attribid_formats.xml import details, values
from attribid_formats.xml.leftovers import not_carried
from attribid_formats.xml.nodes import Node
from attribid_schemas.deliveries import DeliveryTerms, PostalAddress
from attribid_schemas.orders import Party

_ENVELOPE = (
    *("UBLVersionID", "CustomizationID", "ProfileID", "ProfileExecutionID", "CopyIndicator"),
    *("UUID", "IssueDate", "IssueTime", "LineCountNumeric"),
)
#: From code list 6313 of UN/EDIFACT.
_DIMENSIONS = {"LN": "Length", "WD": "Width", "HT": "Height", "DP": "Depth", "TH": "Thickness"}
_BOUNDS = {"Measure": "", "MinimumMeasure": "at least ", "MaximumMeasure": "at most "}
_LINE_FACTS = {
    "Brand": "Item/BrandName",
    "Model": "Item/ModelName",
    "Manufacturer": "Item/ManufacturerParty/PartyName/Name",
    "Manufacturer's part number": "Item/ManufacturersItemIdentification/ID",
    "Warranty": "WarrantyInformation",
}


def with_details(
    basic: Requisition,
    root: Node,
    buyers: Sequence[tuple[Party, Node]],
    suppliers: Sequence[tuple[Party, Node]],
) -> Requisition:
    files, delivery = details.Files(), _delivery(root)
    references = root.all("AdditionalDocumentReference") + root.all("CatalogueDocumentReference")
    description = details.extended(root, basic.description, _documents(references, files))
    pairs = zip(basic.lines, root.all("RequestForQuotationLine"), strict=True)
    lines = tuple(_line(line, node, delivery, files) for line, node in pairs)
    buyer = with_party_details(*buyers[0]) if buyers else None
    if buyer and not has_name(buyers[0][1]):
        buyer.name = ""
    for _, other in buyers[1:]:
        other.skip("an RFQ has one buyer, and the BuyerCustomerParty was used")
    complete = replace(
        basic,
        lines=lines,
        buyer=buyer,
        suppliers=tuple(with_party_details(*each) for each in suppliers),
        description=description,
        delivery=delivery,
        files=tuple(files.found),
        basic_digest=basic_digest(basic),
    )
    return replace(complete, not_carried=not_carried(root, _ENVELOPE))


def _line(
    line: RequisitionLine, node: Node, header: DeliveryTerms | None, files: details.Files
) -> RequisitionLine:
    item = node.need_child("LineItem")
    paragraphs = [*_optional(node), *_dimensions(item)]
    for label, path in _LINE_FACTS.items():
        paragraphs += details.labelled(label, item.filled(path))
    references = node.all("DocumentReference") + item.all("Item/ItemSpecificationDocumentReference")
    paragraphs += _documents(references, files)
    return replace(
        details.with_category_scheme(line, classifications(item)),
        description=details.extended(node, line.description, paragraphs),
        delivery=details.inherited(_delivery(item), header),
    )


def _optional(line: Node) -> Iterator[str]:
    for flag in line.filled("OptionalLineItemIndicator"):
        if flag.text.lower() in {"true", "1"}:
            flag.note("is shown to suppliers, but the lot is awarded and ordered like any other")
            yield "The buyer's request marked this line as optional."
        elif flag.text.lower() not in {"false", "0"}:
            flag.skip("it is neither true nor false")


def _dimensions(item: Node) -> list[str]:
    found = []
    for dimension in item.all("Item/Dimension"):
        with dimension.skipped_if_invalid():
            sizes = [
                bound + details.measure(size, size.first("@unitCode"))
                for path, bound in _BOUNDS.items()
                for size in dimension.filled(path)
            ]
            if sizes := sizes + [values.prose(each) for each in dimension.filled("Description")]:
                code = values.name(stated) if (stated := dimension.first("AttributeID")) else ""
                found.append(f"{_DIMENSIONS.get(code, code or 'Dimension')}: {', '.join(sizes)}")
    return found


def _documents(references: Sequence[Node], files: details.Files) -> list[str]:
    """A paragraph for each document. A URL is shown as text, and is never fetched."""
    paragraphs = []
    for reference in references:
        texts = ("ID", "DocumentType", "DocumentDescription", "Attachment/ExternalReference/URI")
        paragraphs += details.labelled("Document", reference.filled(*texts))
        for embedded in reference.filled("Attachment/EmbeddedDocumentBinaryObject"):
            with embedded.skipped_if_invalid():
                name = values.first_text(embedded, "@filename")
                name = name or values.first_text(reference, "ID") or ""
                paragraphs.append(f"Attached file: {files.add(embedded, name, _decoded(embedded))}")
    return paragraphs


def _decoded(embedded: Node) -> bytes:
    for each in [embedded, *embedded.filled("@mimeCode", "@encodingCode", "@characterSetCode")]:
        each.mark_read()
    try:
        return base64.b64decode("".join(embedded.raw.split()), validate=True)
    except ValueError:
        raise embedded.refusal("is not valid base64; encode the file again") from None


def _delivery(owner: Node) -> DeliveryTerms | None:
    """Of several deliveries, the first address is used. The others are reported."""
    address = None
    for delivery in owner.all("Delivery"):
        stated = _address(delivery)
        if address and stated and stated != address:
            delivery.note("has a second address, which was not imported; send a line for each")
        address = address or stated
    for terms in [*owner.all("DeliveryTerms"), *owner.all("Delivery/DeliveryTerms")][:1]:
        with terms.skipped_if_invalid():
            places = (f"DeliveryLocation/{each}" for each in ("Name", "Description", "ID"))
            return values.model(
                DeliveryTerms,
                terms,
                address=address,
                incoterm=values.first_text(terms, "ID"),
                place=values.first_text(terms, *places, "DeliveryLocation/Address/CityName"),
                notes="\n".join(map(values.prose, terms.filled("SpecialTerms"))),
            )
    return DeliveryTerms(address=address) if address else None


def _address(delivery: Node) -> PostalAddress | None:
    name = values.first_text(delivery, "DeliveryParty/PartyName/Name", "DeliveryLocation/Name")
    for path in "DeliveryAddress", "DeliveryLocation/Address", "DeliveryParty/PostalAddress":
        for node in delivery.all(path):
            if address := read_address(node, name):
                return address
    with delivery.skipped_if_invalid():
        return values.model(PostalAddress, delivery, name=name)
    return None
