"""Writing, opening and cancelling RFQs. Each function returns the updated RFQ."""

from attribid_rfq.rfqs.queries import shown
from attribid_schemas.clock import SupplierTerms
from attribid_schemas.results import Rfq
from attribid_schemas.rfqs import RfqRequest
from attribid_store.unit_of_work import Work
from attribid_usecases import lifecycle
from attribid_usecases.drafts import writing


def create(work: Work, request: RfqRequest) -> Rfq:
    """Store a new draft."""
    return shown(work, writing.create(work, request))


def replace(work: Work, rfq_id: str, request: RfqRequest) -> Rfq:
    """Replace a draft."""
    return shown(work, writing.replace(work, rfq_id, request))


def open_rfq(work: Work, rfq_id: str) -> Rfq:
    """Open a draft, or schedule it."""
    return shown(work, lifecycle.open_rfq(work, rfq_id))


def invite(work: Work, rfq_id: str, supplier: str, terms: SupplierTerms | None = None) -> Rfq:
    """Invite one more supplier."""
    return shown(work, lifecycle.invite(work, rfq_id, supplier, terms))


def cancel(work: Work, rfq_id: str, reason: str | None) -> Rfq:
    """Cancel the RFQ."""
    return shown(work, lifecycle.cancel(work, rfq_id, reason))
