"""Closing the round of an RFQ whose lots share one round and one deadline.

Each lot still becomes due on its own, when its last answer arrives or its deadline passes. The
worker that finds it due then looks at all the RFQ's running lots together.
"""

from collections.abc import Sequence
from datetime import timedelta

from sqlmodel import col, select

from attribid_store.database.tables import LotRow
from attribid_store.unit_of_work import Work
from attribid_usecases.lots.locks import lock_lots
from attribid_usecases.lots.running import RunningLot
from attribid_usecases.rounds import closing, deadlines

#: How soon to look again at a round whose deadline passed while intake was not seen alive.
_RETRY = timedelta(seconds=1)


def rfqs_to_look_at(work: Work, due: Sequence[RunningLot]) -> set[str]:
    """Which of these due lots' RFQs may be ready to close. The other lots go back to waiting.

    This spares locking every lot each time that one of them has all its answers. No close is
    missed: an answer that is not yet visible here makes its own lot due when it is committed.
    """
    rfqs = {lot.rfq.id for lot in due}
    if not rfqs:
        return rfqs
    query = select(LotRow.rfq_id).where(col(LotRow.rfq_id).in_(rfqs), ~deadlines.has_answers())
    unanswered = set(work.session.exec(query.where(LotRow.status == "open").distinct()))
    ready = set()
    for lot in due:
        row = lot.row
        is_early = lot.has_answers and row.closes_at and row.closes_at > work.now
        if is_early and lot.rfq.id in unanswered:
            row.due_at = row.closes_at
        else:
            ready.add(lot.rfq.id)
    return ready


def close_round(work: Work, rfq_id: str) -> None:
    """Close the round of every running lot, or of none."""
    lots = lock_lots(work, LotRow.rfq_id == rfq_id, LotRow.status == "open")
    if not any(lot.row.due_at and lot.row.due_at <= work.now for lot in lots):
        return
    if all(lot.has_answers for lot in lots) or deadlines.may_be_judged(work, lots):
        closing.close_rounds(work, [lots])
    else:
        for lot in lots:
            lot.row.due_at = work.now + _RETRY


def align_deadlines(work: Work, rfq_id: str) -> None:
    """After a lot has started again with a new deadline, give all lots the latest one.

    The caller has locked them all already, so the time of the restart still counts.
    """
    work.flush()
    restarted_at = work.now
    lots = lock_lots(work, LotRow.rfq_id == rfq_id, col(LotRow.status).in_(["open", "paused"]))
    work.now = restarted_at
    latest = max((_time_left(lot) for lot in lots), default=timedelta())
    for lot in lots:
        if behind := latest - _time_left(lot):
            deadlines.extend(lot, behind, "step")


def wake(work: Work, rfq_id: str) -> None:
    """After a lot has been cancelled, close the round if it waited for that lot alone."""
    for lot in lock_lots(work, LotRow.rfq_id == rfq_id, LotRow.status == "open"):
        lot.schedule()
        work.touch(lot.row)


def _time_left(lot: RunningLot) -> timedelta:
    row, now = lot.row, lot.work.now
    left = row.time_left if row.closes_at is None else row.closes_at - now
    return max(left or timedelta(), timedelta())
