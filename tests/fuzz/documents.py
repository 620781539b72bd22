"""The readers of UBL and cXML requests."""

import contextlib
from decimal import Decimal, InvalidOperation
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

from attribid_formats import cxml, requisitions, ubl
from attribid_schemas.problems import Refusal
from tests.formats.samples import details
from tests.formats.samples.documents import edited, order
from tests.fuzz.mutations import Mutator
from tests.fuzz.targets import Target

SAMPLES = Path(details.__file__).parent
EXAMPLE = SAMPLES.parents[2] / "examples" / "request-for-quotation.xml"


def request_for_quotation(currency, data):
    return _checked(ubl.read_request(data, currency), data)


def quote_request(content_type, data):
    envelope = cxml.read_envelope(data, content_type)
    if envelope.asks_for_profile():
        return envelope.payload_id
    found = envelope.payload_id, envelope.sender(), envelope.buyer_id(), envelope.reference()
    return found if envelope.action() == "delete" else _checked(envelope.requisition(), data)


def _checked(requisition, data):
    requisitions.digest(requisition)
    ids = [line.id for line in requisition.lines]
    assert len(set(ids)) == len(ids) > 0, "a request has no lines, or one id twice"
    if (stated := _quantities(data)) is not None:
        read = {line.quantity for line in requisition.lines}
        assert read <= stated, f"the quantities {read - stated} are not in the document"
    return requisition


def _quantities(data):
    """The quantities as another parser reads them, or None if it cannot read the document."""
    try:
        root = ElementTree.fromstring(data)
    except (ElementTree.ParseError, LookupError, ValueError):
        return None
    found = set()
    for element in root.iter():
        is_quantity = element.tag.rpartition("}")[2] == "Quantity"
        own = (element.text or "") + "".join(child.tail or "" for child in element)
        text = own if is_quantity else element.get("quantity", "")
        with contextlib.suppress(InvalidOperation, TypeError):
            found.add(Decimal(text.replace(",", "")))
    return found


def ubl_seeds():
    for path in (*sorted(SAMPLES.glob("ubl-*.xml")), EXAMPLE):
        yield from ((reader, path.read_bytes()) for reader in UBL.readers)
    delivery = f"<cac:Delivery>{details.UBL_ADDRESS}</cac:Delivery>"
    first = "<cac:RequestForQuotationLine>"
    with_files = edited("ubl-terms.xml", details.UBL_DRAWING).decode()
    yield "ubl in euros", with_files.replace(first, delivery + first, 1).encode()
    yield "ubl", ubl.write_order(order())


def cxml_seeds():
    yield from (("cxml", path.read_bytes()) for path in sorted(SAMPLES.glob("cxml-*.xml")))
    detailed = edited("cxml-request.xml", details.CXML_DETAILS)
    yield "cxml", detailed
    yield "multipart", details.multipart(detailed)
    for encoding in ("base64", "quoted-printable"):
        header = f"Content-Transfer-Encoding: {encoding}\r\nContent-Type: a/b; name*=utf-8''%C3%A4"
        yield "multipart", details.multipart(detailed, b"QUJD", header)


def mutate_cxml(mutator, data):
    """In a multipart body, change either a line of the headers or the document."""
    start, end = data.find(b"<?xml"), data.rfind(b"</cXML>") + len(b"</cXML>")
    if not 0 < start < end:
        return mutator.xml(data)
    if mutator.chance(0.5):
        return data[:start] + mutator.xml(data[start:end]) + data[end:]
    lines = data[:start].decode("latin-1").split("\r\n")
    at = mutator.place(lines)
    lines[at] = mutator.text(lines[at], lines)
    return "\r\n".join(lines).encode("latin-1", "replace") + data[start:]


UBL = Target(
    {
        "ubl": partial(request_for_quotation, None),
        "ubl in euros": partial(request_for_quotation, "EUR"),
    },
    ubl_seeds,
    Mutator.xml,
    Refusal,
)
CXML = Target(
    {
        "cxml": partial(quote_request, "text/xml"),
        "multipart": partial(quote_request, details.MULTIPART),
    },
    cxml_seeds,
    mutate_cxml,
    Refusal,
)
