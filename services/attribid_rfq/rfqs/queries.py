"""Reading RFQs."""

from typing import Any

from sqlalchemy import tuple_
from sqlmodel import col, select

from attribid_engine.wire.advice import advise_rfq
from attribid_schemas.base import Page
from attribid_schemas.results import Rfq, RfqSummary
from attribid_schemas.terms import RfqStatus
from attribid_store.database.tables import RfqRow
from attribid_store.paging import Paging, bad_cursor
from attribid_store.unit_of_work import Work
from attribid_usecases.drafts.reading import lot_rows, spec_of, with_gaps_filled
from attribid_usecases.lookups import find_rfq, invited, supplier_terms


def get(work: Work, rfq_id: str) -> Rfq:
    """An RFQ with its lots' terms."""
    return shown(work, find_rfq(work, rfq_id))


def shown(work: Work, rfq: RfqRow) -> Rfq:
    """The RFQ of this row."""
    spec = spec_of(rfq, lot_rows(work, rfq.id))
    filled, missing = with_gaps_filled(spec)
    return Rfq(
        **_fields(rfq),
        suppliers=invited(work, rfq.id),
        supplier_terms=supplier_terms(work, rfq.id),
        lots=spec.lots,
        missing=missing,
        advice=advise_rfq(filled) if rfq.status == "draft" else [],
    )


def listing(
    work: Work, paging: Paging, status: RfqStatus | None, reference: str | None = None
) -> Page[RfqSummary]:
    """RFQs, the newest first."""
    query = select(RfqRow).order_by(col(RfqRow.created_at).desc(), col(RfqRow.id).desc())
    if status:
        query = query.where(RfqRow.status == status)
    if reference:
        query = query.where(RfqRow.external_reference == reference)
    if paging.after:
        if (last := work.session.get(RfqRow, paging.after)) is None:
            raise bad_cursor()
        place = tuple_(col(RfqRow.created_at), col(RfqRow.id))
        query = query.where(place < (last.created_at, last.id))
    rows = work.session.exec(query.limit(paging.limit + 1)).all()
    return paging.page(rows, lambda row: row.id, lambda row: RfqSummary(**_fields(row)))


def _fields(rfq: RfqRow) -> dict[str, Any]:
    decision = {
        "reason": rfq.approval_reason,
        **rfq.model_dump(include={"decided_by", "decided_at"}),
    }
    return rfq.model_dump() | {"approval": rfq.approval and {"status": rfq.approval, **decision}}
