"""Locking published lots. No bid or close lands in a locked lot until the commit."""

from collections.abc import Mapping, Sequence
from datetime import UTC

from sqlalchemy import ARRAY, ColumnElement, String, any_, bindparam, func
from sqlmodel import col, select

from attribid_store.database.tables import LotRow, RfqRow
from attribid_store.unit_of_work import Work
from attribid_usecases.lookups import no_such_lot, select_lots
from attribid_usecases.lots.proxies import load_proxies
from attribid_usecases.lots.running import RunningLot

#: This also reads the time. Deadlines count from after the wait for the locks.
_RFQS = select(RfqRow, func.clock_timestamp()).where(
    col(RfqRow.id) == any_(bindparam("ids", type_=ARRAY(String)))
)


def lock_lots(work: Work, *where: ColumnElement[bool] | bool) -> list[RunningLot]:
    """Lock these published lots, waiting if necessary. The locks are held until the commit."""
    query = select_lots(*where).order_by(col(LotRow.pk)).with_for_update(key_share=True)
    return running(work, work.session.exec(query.execution_options(populate_existing=True)).all())


def lock_lot(work: Work, rfq_id: str, lot_id: str) -> RunningLot:
    """One published lot, locked."""
    for lot in lock_lots(work, LotRow.rfq_id == rfq_id, LotRow.id == lot_id, LotRow.revision > 0):
        return lot
    raise no_such_lot()


def running(work: Work, rows: Sequence[LotRow]) -> list[RunningLot]:
    """Wrap the rows of lots that have just been locked, adding each one's RFQ and terms."""
    if not rows:
        return []
    found = work.session.exec(_RFQS, params={"ids": list({row.rfq_id for row in rows})}).all()
    rfqs, work.now = {rfq.id: rfq for rfq, _ in found}, found[0][1].astimezone(UTC)
    return _wrapped(work, rows, rfqs)


def running_to_close(work: Work, rows: Sequence[LotRow]) -> list[RunningLot]:
    """Like ``running``, without a query. Each lot's RFQ has only the terms of its rounds."""
    work.forget_time()
    return _wrapped(work, rows, work.store.round_terms.load(work.session, {r.rfq_id for r in rows}))


def _wrapped(work: Work, rows: Sequence[LotRow], rfqs: Mapping[str, RfqRow]) -> list[RunningLot]:
    auctions = work.store.auctions.load(work.session, [row.pk for row in rows])
    proxies = load_proxies(work, rows)
    return [
        RunningLot(work, rfqs[row.rfq_id], row, auctions[row.pk], proxies[row.pk]) for row in rows
    ]
