"""Closing rounds. A close that runs twice, or on two workers at once, takes effect only once."""

import time
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from sqlmodel import col, update

from attribid_engine.wire.lots import kind_of
from attribid_engine.wire.runners_up import best_bids_after
from attribid_formats.journal.outcomes import outcome_of
from attribid_schemas.terms import CLOCK_PHASES
from attribid_store.database.tables import RfqRow, RoundRow
from attribid_store.monitoring import heartbeats
from attribid_store.unit_of_work import Work
from attribid_usecases import releasing
from attribid_usecases.closing_terms import announces_awards
from attribid_usecases.lookups import find_rfq
from attribid_usecases.lots import journal, min_bidders
from attribid_usecases.lots.moves import counted
from attribid_usecases.lots.running import RunningLot, load_moves
from attribid_usecases.plans import binding
from attribid_usecases.rounds import deadlines, questions
from attribid_usecases.volume_terms import journal_statements

#: Limits on how many rounds of proxies one transaction plays. The lots are locked meanwhile.
BATCH_ROUNDS = 200
_BATCH_SECONDS = 0.25


def close_rounds(work: Work, groups: Sequence[Sequence[RunningLot]]) -> None:
    """Close the round of each group of due lots, or extend it for an outage or a grace period.

    A group is one lot on its own, or all the running lots of an RFQ that is in step.
    """
    lots = [lot for group in groups for lot in group]
    if not lots:
        return
    waiting = [lot.row.credited_until or work.now for lot in lots if not lot.has_answers]
    outages = heartbeats.outages_since(work, min(waiting)) if waiting else []
    load_moves(work, lots)
    for lot in lots:
        lot.row.failures = 0
    for group in groups:
        if deadlines.is_over(group, outages):
            _advance(group, time.monotonic() + _BATCH_SECONDS / len(groups))
    count_ended(work, lots)


def count_ended(work: Work, lots: Sequence[RunningLot]) -> None:
    """Count the lots that have just ended, and close each RFQ that has no running lot left."""
    ended = Counter(lot.rfq.id for lot in lots if lot.row.ended_at)
    for rfq_id in sorted(ended):
        # Counted in SQL, since another worker may be ending the RFQ's other lots.
        this = update(RfqRow).where(col(RfqRow.id) == rfq_id)
        counting = this.values(running_lots=RfqRow.running_lots - ended[rfq_id])
        if work.session.exec(counting.returning(col(RfqRow.running_lots))).scalar_one() == 0:
            rfq = find_rfq(work, rfq_id)
            rfq.status, rfq.ended_at = "closed", work.now
            work.emit_of(rfq, "rfq.closed")
            journal_statements(work, rfq)
            journal.append_to_rfq(work, rfq, "end", {"status": "closed"})
            if rfq.award_by_plan:
                binding.begin(work, rfq)
            else:
                releasing.conclude(work, rfq)


def _advance(lots: Sequence[RunningLot], until: float) -> None:
    """Close the round. Also close later rounds that only proxies must answer, until ``until``."""
    for _ in range(BATCH_ROUNDS):
        for lot in lots:
            _close(lot)
        lots = [lot for lot in lots if not lot.row.ended_at]
        if not all(lot.has_answers for lot in lots):
            deadlines.wait_for_the_deadline(lots)
            return
        if not lots or time.monotonic() > until:
            return


def _close(lot: RunningLot) -> None:
    state, row, work = lot.state, lot.row, lot.work
    # A lot in step that had its answers early was waiting for the others, not for a worker.
    due_at = min((row.due_at if lot.has_answers else row.closes_at) or work.now, work.now)
    if row.status == "open":
        for supplier, bid in lot.proxies.moves(state, lot.answered):
            lot.add_move(supplier, bid, "proxy")
    elif unanswered := questions.open_question(lot):
        questions.settle(lot, unanswered, None)
    bids = counted(state, lot.moves)
    if min_bidders.has_too_few_bidders(lot, bids):
        min_bidders.end_without_a_trade(lot, bids)
        return
    if question := lot.judge.question(state, bids):
        questions.ask(lot, question)
        return
    moved = {move.supplier_id for move in lot.moves if not move.voided}
    close = lot.judge.close(state, bids, set(state.awaited) - moved)
    if announces_awards(lot.rfq):
        row.best_bids = best_bids_after(lot.auction, row.best_bids, state, close)
    record = lot.judge.record_json(state, close)
    times = {"opened_at": lot.round_opened_at, "due_at": due_at, "closed_at": work.now}
    work.append(RoundRow, {"lot_pk": row.pk, "number": state.round, "record": record, **times})
    if state.leader is None and state.phase == "bidding" and record["score"]:
        row.first_score = Decimal(record["score"])
    lot.record_moves()
    # Suppliers in a clock lot are not told who leads, and so not that they have been outbid.
    is_outbid = close.state.leader not in (None, state.leader) and state.phase not in CLOCK_PHASES
    work.emit(
        "round.closed",
        row.rfq_id,
        lot=row.id,
        round=state.round,
        leader=close.state.leader,
        outbid=state.leader if is_outbid else None,
        bidders=[supplier for supplier, bid in bids.items() if kind_of(bid) != "leave"],
        dropped=record["dropped"],
    )
    if close.state.phase is None:
        lot.end(close.state)
    else:
        lot.begin_round(close.state)
    lot.record("close", outcome=outcome_of(lot.auction, state, close), closes_at=row.closes_at)
