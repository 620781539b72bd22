"""Finding and closing the lots that are due. A lot whose close fails does not delay the others."""

import logging
from collections.abc import Collection, Sequence
from datetime import timedelta
from typing import TypeVar

from sqlalchemy import ARRAY, BigInteger, ColumnElement, any_, bindparam
from sqlmodel import col
from sqlmodel.sql.expression import SelectOfScalar

from attribid_store.database.connections import is_outage
from attribid_store.database.tables import LotRow
from attribid_store.unit_of_work import Store, Work
from attribid_usecases.lookups import select_lots
from attribid_usecases.lots import standings
from attribid_usecases.lots.locks import running_to_close
from attribid_usecases.rounds import in_step
from attribid_usecases.rounds.closing import close_rounds
from attribid_usecases.rounds.deadlines import is_due

log = logging.getLogger(__name__)

Lot = TypeVar("Lot", int, LotRow)

BATCH_LOTS = 50
_LONGEST_BACKOFF_SECONDS = 60

# Built once: building a statement takes longer than running it.
_THESE = (
    select_lots(col(LotRow.pk) == any_(bindparam("pks", type_=ARRAY(BigInteger))), is_due())
    .order_by(col(LotRow.pk))
    .with_for_update(key_share=True)
)
_THESE_IF_FREE = _THESE.with_for_update(key_share=True, skip_locked=True)
_OVERDUE = (
    select_lots(is_due())
    .order_by(col(LotRow.due_at))
    .limit(BATCH_LOTS)
    .with_for_update(key_share=True, skip_locked=True)
)


def close_lots(store: Store, pks: Collection[int]) -> None:
    """Close the rounds of those of these lots that are due."""
    left = list(pks)
    if len(left) > BATCH_LOTS:
        # A sweep is likely to take some of them. Waiting for it first would leave this worker idle.
        left = [pk for some in _batches(left) for pk in _close_batch(store, some, _THESE_IF_FREE)]
    for some in _batches(left):
        _close_batch(store, some, _THESE)


def close_due(store: Store) -> int:
    """Close a batch of the most overdue rounds that no other worker has locked.

    Returns its size.
    """
    pks: list[int] = []
    try:
        with store.work() as work:
            rows = work.session.exec(_OVERDUE).all()
            pks = [row.pk for row in rows]
            rfqs = _close(work, rows)
    except Exception as error:
        _isolate(store, pks, error)
    else:
        _close_in_step(store, rfqs)
    return len(pks)


def _batches(lots: list[Lot]) -> list[list[Lot]]:
    return [lots[start : start + BATCH_LOTS] for start in range(0, len(lots), BATCH_LOTS)]


def _close_batch(store: Store, pks: list[int], query: SelectOfScalar[LotRow]) -> list[int]:
    """Returns the lots that the query passed over."""
    try:
        with store.work() as work:
            rows = work.session.exec(query, params={"pks": pks}).all()
            found = {row.pk for row in rows}
            rfqs = _close(work, rows)
    except Exception as error:
        _isolate(store, pks, error)
        return []
    _close_in_step(store, rfqs)
    return [pk for pk in pks if pk not in found]


def _close(work: Work, rows: Sequence[LotRow]) -> set[str]:
    """Close the lots that run on their own. Returns the RFQs in step that may be ready to close."""
    lots = running_to_close(work, rows)
    close_rounds(work, [[lot] for lot in lots if not lot.rfq.in_step])
    return in_step.rfqs_to_look_at(work, [lot for lot in lots if lot.rfq.in_step])


def _close_in_step(store: Store, rfqs: Collection[str]) -> None:
    """Close each RFQ in a transaction of its own, which can lock all its lots in order.

    Bids wait for that transaction, so the lots' standings are stored after it.
    """
    changed: list[LotRow] = []
    for rfq_id in sorted(rfqs):
        try:
            with store.work() as work:
                in_step.close_round(work, rfq_id)
                work.last_steps.discard(standings.store_for_changed_lots)
            changed += work.touched.values()
        except Exception as error:
            if is_outage(error):
                raise
            _put_off(store, col(LotRow.rfq_id) == rfq_id, error)
    for some in _batches(changed):
        with store.work() as work:
            standings.store_for_clock_lots(work, some)


def _isolate(store: Store, pks: Collection[int], error: Exception) -> None:
    """After a batch has failed, try its lots one by one, and postpone the one that fails."""
    if is_outage(error) or not pks:
        raise error
    if len(pks) > 1:
        for pk in pks:
            close_lots(store, [pk])
    else:
        _put_off(store, col(LotRow.pk).in_(pks), error)


def _put_off(store: Store, which: ColumnElement[bool], error: Exception) -> None:
    with store.work() as work:
        query = select_lots(which, col(LotRow.due_at).is_not(None)).order_by(col(LotRow.pk))
        rows = work.session.exec(query.with_for_update(key_share=True)).all()
        for row in rows:
            row.failures += 1
            backoff = min(2 ** min(row.failures - 1, 10), _LONGEST_BACKOFF_SECONDS)
            row.due_at = work.now + timedelta(seconds=backoff)
        if rows:
            where = {"rfq": rows[0].rfq_id, "lot": rows[0].id}
            log.error("A close failed", exc_info=error, extra=where)
