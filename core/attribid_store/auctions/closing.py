"""Closing rounds. Doing it twice, or on two workers at once, has the effect of doing it once."""

import time
from collections import Counter
from collections.abc import Collection, Sequence

from sqlalchemy import func
from sqlmodel import col, update

from attribid_store.auctions import questions
from attribid_store.auctions.locks import lock_lots, running, select_lots
from attribid_store.auctions.moves import StoredMove, add_move, counted, open_round_moves
from attribid_store.auctions.running import RunningLot
from attribid_store.tables import LotRow, RfqRow, RoundRow
from attribid_store.work import Store, Work

BATCH_LOTS = 100
#: Bounds on proxies' rounds in one transaction, during which the lots' suppliers must wait.
BATCH_ROUNDS = 200
_BATCH_SECONDS = 0.25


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
        _advance(lot, moves[lot.row.pk], time.monotonic() + _BATCH_SECONDS / len(lots))
    ended = Counter(lot.rfq.id for lot in lots if lot.row.ended_at)
    for rfq_id in sorted(ended):
        _count_ended(work, rfq_id, ended[rfq_id])


def _advance(lot: RunningLot, moves: list[StoredMove], until: float) -> None:
    """Close the round, and those after it that only proxies have to answer, while time allows."""
    for _ in range(BATCH_ROUNDS):
        _close(lot, moves)
        if lot.row.due_at is None or lot.row.due_at > lot.work.now or time.monotonic() > until:
            return
        moves = []


def _close(lot: RunningLot, moves: list[StoredMove]) -> None:
    state, row, work = lot.state, lot.row, lot.work
    if row.status == "open":
        answered = {move.supplier_id for move in moves}
        for supplier, bid in lot.proxies.moves(state, answered):
            moves.append(add_move(work, row, supplier, bid, "proxy"))
    elif unanswered := questions.open_question(lot):
        questions.settle(lot, unanswered, None)
    bids = counted(state, moves)
    if question := lot.judge.question(state, bids):
        questions.ask(lot, question)
        return
    close = lot.judge.close(state, bids)
    times = {"opened_at": lot.round_opened_at, "closed_at": work.now}
    shown = lot.judge.record(state, close).model_dump(mode="json")
    work.append(RoundRow, {"lot_pk": row.pk, "number": state.round, "record": shown, **times})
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
