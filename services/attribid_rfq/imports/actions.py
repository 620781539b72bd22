"""Importing documents."""

from attribid_formats import cxml, ubl
from attribid_rfq.rfqs.queries import shown
from attribid_schemas.base import Answer
from attribid_schemas.results import Rfq
from attribid_store.unit_of_work import Work
from attribid_usecases import requisitions


class Imported(Answer):
    """The RFQ, and whether this import created it."""

    rfq: Rfq
    is_new: bool


def from_ubl(work: Work, data: bytes, currency: str | None, charset: str | None) -> Imported:
    """Import a RequestForQuotation."""
    rfq, is_new = requisitions.import_new(work, ubl.read_request(data, currency, charset))
    return Imported(rfq=shown(work, rfq), is_new=is_new)


def from_cxml(work: Work, envelope: cxml.Envelope) -> Imported:
    """Import a QuoteRequest that is new, an update or a deletion."""
    is_new = False
    match envelope.action():
        case "new":
            rfq, is_new = requisitions.import_new(work, envelope.requisition())
        case "update":
            rfq = requisitions.import_update(work, envelope.requisition())
        case "delete":
            rfq = requisitions.import_deletion(work, envelope.reference())
    return Imported(rfq=shown(work, rfq), is_new=is_new)
