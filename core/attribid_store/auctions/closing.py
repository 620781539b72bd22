"""Closing rounds. Doing it twice, or on two workers at once, has the effect of doing it once."""

from collections import Counter
from collections.abc import Collection, Sequence

from sqlalchemy import func
from sqlmodel import col, update

from attribid_engine import close_round
from attribid_engine.wire import closed_record
from attribid_store.auctions.locks import lock_lots, running, select_lots
from attribid_store.auctions.moves import counted, open_round_moves
from attribid_store.auctions.running import RunningLot
from attribid_store.tables import BidRow, LotRow, RfqRow, RoundRow
from attribid_store.work import Store, Work

BATCH_LOTS = 100


def close_lots(store: Store, pks: Collection[int]) -> None:
    """Close the rounds of those of these lots that are due."""
    with store.work() as work:
        is_due = col(LotRow.due_at) <= func.clock_timestamp()
        _close_all(work, lock_lots(work, col(LotRow.pk).in_(pks), is_due))


def close_due(store: Store) -> int:
    """Close a batch of the longest overdue rounds that nobody else is closing; say how many."""
    with store.work() as work:
        query = select_lots(col(LotRow.due_at) <= func.now()).order_by(col(LotRow.due_at))
        query = query.limit(BATCH_LOTS).with_for_update(key_share=True, skip_locked=True)
        lots = running(work, work.session.exec(query).all())
        _close_all(work, lots)
    return len(lots)


def _close_all(work: Work, lots: Sequence[RunningLot]) -> None:
    moves = open_round_moves(work, [lot.row for lot in lots])
    for lot in lots:
        _close(lot, moves[lot.row.pk])
    ended = Counter(lot.rfq.id for lot in lots if lot.row.ended_at)
    for rfq_id in sorted(ended):
        _count_ended(work, rfq_id, ended[rfq_id])


def _close(lot: RunningLot, moves: Sequence[BidRow]) -> None:
    state, row = lot.state, lot.row
    close = close_round(lot.auction.terms, state, counted(state, moves))
    lot.work.session.add(
        RoundRow(
            lot_pk=row.pk,
            number=state.round,
            opened_at=lot.round_opened_at,
            closed_at=lot.work.now,
            record=closed_record(lot.auction, state, close).model_dump(mode="json"),
        )
    )
    if close.state.phase is None:
        lot.end(close.state)
    else:
        lot.begin_round(close.state)


def _count_ended(work: Work, rfq_id: str, lots: int) -> None:
    # Counted in SQL, since another worker may be ending the RFQ's other lots.
    this = update(RfqRow).where(col(RfqRow.id) == rfq_id)
    counting = this.values(running_lots=RfqRow.running_lots - lots)
    if work.session.exec(counting.returning(col(RfqRow.running_lots))).scalar_one() == 0:
        work.session.exec(this.values(status="closed", ended_at=work.now))
