"""Finding the lots that are due, so that one whose close keeps failing holds up no other."""

import logging
from collections.abc import Collection
from datetime import timedelta

from sqlalchemy import ARRAY, BigInteger, any_, bindparam
from sqlmodel import col

from attribid_store.auctions.closing import close_rounds
from attribid_store.auctions.deadlines import is_due
from attribid_store.auctions.locks import running, select_lots
from attribid_store.database import is_outage
from attribid_store.tables import LotRow
from attribid_store.work import Store

log = logging.getLogger(__name__)

BATCH_LOTS = 100
_LONGEST_BACKOFF_SECONDS = 60

# Built once: building a statement takes longer than running it.
_THESE = (
    select_lots(col(LotRow.pk) == any_(bindparam("pks", type_=ARRAY(BigInteger))), is_due())
    .order_by(col(LotRow.pk))
    .with_for_update(key_share=True)
)
_OVERDUE = (
    select_lots(is_due())
    .order_by(col(LotRow.due_at))
    .limit(BATCH_LOTS)
    .with_for_update(key_share=True, skip_locked=True)
)


def close_lots(store: Store, pks: Collection[int]) -> None:
    """Close the rounds of those of these lots that are due."""
    try:
        with store.work() as work:
            rows = work.session.exec(_THESE, params={"pks": list(pks)}).all()
            close_rounds(work, running(work, rows))
    except Exception as error:
        _isolate(store, pks, error)


def close_due(store: Store) -> int:
    """Close a batch of the longest overdue rounds that nobody else is closing; say how many."""
    pks: list[int] = []
    try:
        with store.work() as work:
            rows = work.session.exec(_OVERDUE).all()
            pks = [row.pk for row in rows]
            close_rounds(work, running(work, rows))
    except Exception as error:
        _isolate(store, pks, error)
    return len(pks)


def _isolate(store: Store, pks: Collection[int], error: Exception) -> None:
    """After a batch has failed, try its lots one by one, and put off the one at fault."""
    if is_outage(error) or not pks:
        raise error
    if len(pks) > 1:
        for pk in pks:
            close_lots(store, [pk])
        return
    with store.work() as work:
        query = select_lots(col(LotRow.pk).in_(pks), col(LotRow.due_at).is_not(None))
        for row in work.session.exec(query.with_for_update(key_share=True)):
            row.failures += 1
            backoff = min(2 ** min(row.failures - 1, 10), _LONGEST_BACKOFF_SECONDS)
            row.due_at = work.now + timedelta(seconds=backoff)
            log.error("A close failed", exc_info=error, extra={"rfq": row.rfq_id, "lot": row.id})
