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
    return _answer(work, requisitions.import_new(work, ubl.read_request(data, currency, charset)))


def from_cxml(work: Work, envelope: cxml.Envelope) -> Imported:
    """Import a QuoteRequest that is new, an update or a deletion."""
    match envelope.action():
        case "new":
            outcome = requisitions.import_new(work, envelope.requisition())
        case "update":
            outcome = requisitions.import_update(work, envelope.requisition())
        case "delete":
            outcome = requisitions.import_deletion(
                work, envelope.reference(), envelope.sender(), envelope.buyer_id()
            )
    return _answer(work, outcome)


def _answer(work: Work, outcome: requisitions.Outcome) -> Imported:
    rfq = shown(work, outcome.rfq)
    rfq.not_carried = outcome.not_carried
    return Imported(rfq=rfq, is_new=outcome.is_new)
