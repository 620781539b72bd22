"""Reading RFQs."""

from collections.abc import Sequence

from sqlalchemy import tuple_
from sqlmodel import col, select

from attribid_engine.wire import advise, auctions_of
from attribid_schemas.base import Page
from attribid_schemas.results import Rfq, RfqSummary
from attribid_schemas.rfqs import RfqSpec
from attribid_schemas.terms import RfqStatus
from attribid_store.auctions.locks import find_rfq, invited
from attribid_store.paging import Paging, bad_cursor
from attribid_store.tables import LotRow, RfqRow
from attribid_store.work import Work


def get(work: Work, rfq_id: str) -> Rfq:
    """An RFQ with its lots' terms."""
    work.session.flush()
    rfq = find_rfq(work, rfq_id)
    spec = spec_of(rfq, lot_rows(work, rfq_id))
    drafted = auctions_of(spec) if rfq.status == "draft" else []
    advice = [advise(auction, rfq.round_seconds) for auction in drafted]
    return Rfq(**rfq.model_dump(), suppliers=invited(work, rfq_id), lots=spec.lots, advice=advice)


def listing(work: Work, paging: Paging, status: RfqStatus | None) -> Page[RfqSummary]:
    """RFQs, the newest first."""
    query = select(RfqRow).order_by(col(RfqRow.created_at).desc(), col(RfqRow.id).desc())
    if status:
        query = query.where(RfqRow.status == status)
    if paging.after:
        if (last := work.session.get(RfqRow, paging.after)) is None:
            raise bad_cursor()
        place = tuple_(col(RfqRow.created_at), col(RfqRow.id))
        query = query.where(place < (last.created_at, last.id))
    rows = work.session.exec(query.limit(paging.limit + 1)).all()
    return paging.page(rows, lambda row: row.id, lambda row: RfqSummary(**row.model_dump()))


def lot_rows(work: Work, rfq_id: str) -> Sequence[LotRow]:
    """The RFQ's lots with their specs, in the buyer's order."""
    query = select(LotRow).where(LotRow.rfq_id == rfq_id).order_by(col(LotRow.position))
    return work.session.exec(query).all()


def spec_of(rfq: RfqRow, lots: Sequence[LotRow]) -> RfqSpec:
    """The RFQ as it would be sent, with these of its lots."""
    stated = rfq.model_dump(include=set(RfqSpec.model_fields))
    return RfqSpec.model_validate(stated | {"lots": [lot.spec for lot in lots]})
