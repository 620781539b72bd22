"""When a lot's time is really up. An outage never picks the winner."""

from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import ColumnElement, case, func, or_
from sqlmodel import col, select, update

from attribid_store import pulses
from attribid_store.auctions import questions
from attribid_store.auctions.running import RunningLot
from attribid_store.tables import LotRow, OutageRow, PulseRow
from attribid_store.work import Store


def is_due() -> ColumnElement[bool]:
    """Lots for a worker to look at: not those whose deadline fell while their service is away."""
    is_deciding = col(LotRow.status) == "deciding"
    service = case((is_deciding, pulses.RFQ_SERVICE), else_=pulses.INTAKE)
    alive_until = select(PulseRow.seen_at).where(PulseRow.name == service).scalar_subquery()
    has_answers = case(
        (is_deciding, col(LotRow.question).is_(None)),
        else_=col(LotRow.closes_early) & (func.cardinality(LotRow.awaited) == 0),
    )
    is_witnessed = col(LotRow.closes_at) <= alive_until + pulses.FRESH
    is_running = col(LotRow.closes_at) > func.statement_timestamp()
    is_time = col(LotRow.due_at) <= func.statement_timestamp()
    return is_time & or_(has_answers, is_running, is_witnessed)


def is_over(lot: RunningLot, outages: Sequence[OutageRow]) -> bool:
    """Whether the wait for answers is over. If time is owed, for an outage or as grace, give it."""
    row, now = lot.row, lot.work.now
    if lot.has_answers:
        return True
    service = pulses.RFQ_SERVICE if row.status == "deciding" else pulses.INTAKE
    deadline = row.closes_at or now
    if lost := pulses.time_lost(outages, service, row.credited_until or now, deadline):
        row.credited_until = now
        extend(lot, lost, "outage")
    elif deadline > now:
        lot.schedule()
    elif row.awaited and lot.rfq.grace_seconds and not row.in_grace:
        row.in_grace, row.credited_until = True, now
        extend(lot, timedelta(seconds=lot.rfq.grace_seconds), "grace")
    else:
        return True
    return False


def extend(lot: RunningLot, time: timedelta, reason: str) -> None:
    """Move the deadline. If it has passed, count from now, so that the time given is usable."""
    row, now = lot.row, lot.work.now
    row.closes_at = max(row.closes_at or now, now) + time
    if question := questions.open_question(lot):
        question.expires_at = row.closes_at
    milliseconds = time // timedelta(milliseconds=1)
    lot.record("extension", reason=reason, milliseconds=milliseconds, closes_at=row.closes_at)
    lot.schedule()
    lot.announce()
    if row.status == "open":
        lot.emit_round("round.extended", reason)


def sweep_outages(store: Store) -> None:
    """After an outage, have the running lots looked at now, so that all learn their new deadline.

    A lot that is locked just now is passed over, and gets its time when its deadline comes.
    """
    with store.work() as work:
        unswept = update(OutageRow).where(~col(OutageRow.swept)).values(swept=True)
        if work.session.exec(unswept.returning(col(OutageRow.pk))).all():
            waiting = select(LotRow.pk).where(col(LotRow.due_at) > func.now())
            waiting = waiting.with_for_update(key_share=True, skip_locked=True)
            work.session.exec(
                update(LotRow).where(col(LotRow.pk).in_(waiting)).values(due_at=func.now())
            )
