"""Deciding whether a deadline has passed. Time that was lost to an outage is given back."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, case, func, or_
from sqlmodel import col, select, update

from attribid_store.database.tables import HeartbeatRow, LotRow, OutageRow
from attribid_store.monitoring import heartbeats
from attribid_store.unit_of_work import Store, Work
from attribid_usecases.lots.running import RunningLot
from attribid_usecases.rounds import questions

_LOTS_AT_ONCE = 1000


def has_answers() -> ColumnElement[bool]:
    """``RunningLot.has_answers``, in SQL."""
    return case(
        (col(LotRow.status) == "deciding", col(LotRow.question).is_(None)),
        else_=col(LotRow.closes_early) & (func.cardinality(LotRow.awaited) == 0),
    )


def is_due() -> ColumnElement[bool]:
    """The lots that a worker should look at now.

    A lot whose deadline passed while its service was down is left out until the service is back.
    """
    is_witnessed = _is_witnessed(col(LotRow.closes_at), _service())
    is_running = col(LotRow.closes_at) > func.statement_timestamp()
    is_time = col(LotRow.due_at) <= func.statement_timestamp()
    return is_time & or_(has_answers(), is_running, is_witnessed)


def may_be_judged(work: Work, lots: Sequence[RunningLot]) -> bool:
    """False if these open lots' deadline has passed, and intake has not been seen alive at it."""
    deadline = _deadline(lots)
    if deadline > work.now:
        return True
    return work.session.exec(select(_is_witnessed(deadline, heartbeats.INTAKE))).one()


def _is_witnessed(deadline: object, service: object) -> ColumnElement[bool]:
    """Whether the service has been seen alive at the deadline. Each is a value or a column."""
    alive_until = select(HeartbeatRow.seen_at).where(HeartbeatRow.name == service).scalar_subquery()
    return alive_until + heartbeats.FRESH >= deadline


def is_over(lots: Sequence[RunningLot], outages: Sequence[OutageRow]) -> bool:
    """Whether the wait for answers is over, in lots that share a deadline.

    If an outage or a grace period calls for more time, all the lots are extended instead.
    """
    waiting = [lot.row for lot in lots if not lot.has_answers]
    if not waiting:
        return True
    now, deadline, grace = lots[0].work.now, _deadline(lots), lots[0].rfq.grace_seconds
    service = heartbeats.RFQ_SERVICE if waiting[0].status == "deciding" else heartbeats.INTAKE
    since = min(row.credited_until or now for row in waiting)
    if lost := heartbeats.time_lost(outages, service, since, deadline):
        for lot in lots:
            lot.row.credited_until = now
            extend(lot, lost, "outage")
    elif deadline <= now:
        if not grace or not any(row.awaited and not row.in_grace for row in waiting):
            return True
        for lot in lots:
            lot.row.in_grace, lot.row.credited_until = True, now
            extend(lot, timedelta(seconds=grace), "grace")
    wait_for_the_deadline(lots)
    return False


def wait_for_the_deadline(lots: Sequence[RunningLot]) -> None:
    """Make all these lots due at the deadline, because at least one of them lacks an answer."""
    for lot in lots:
        lot.row.due_at = lot.row.closes_at


def extend(lot: RunningLot, time: timedelta, reason: str, explanation: str | None = None) -> None:
    """Give the round more time, whether its clock runs or is paused.

    If the deadline has passed, the time counts from now, so that all of it can be used.
    """
    row, now = lot.row, lot.work.now
    fields = {"reason": reason, "milliseconds": time // timedelta(milliseconds=1)}
    fields |= {"explanation": explanation} if explanation else {}
    if row.status == "paused":
        row.time_left = (row.time_left or timedelta()) + time
        lot.record("extension", **fields, closes_at=None)
        lot.emit_round("round.extended", reason)
        return
    row.closes_at = max(row.closes_at or now, now) + time
    if question := questions.open_question(lot):
        question.expires_at = row.closes_at
    lot.record("extension", **fields, closes_at=row.closes_at)
    lot.schedule()
    lot.announce()
    if row.status == "open":
        lot.emit_round("round.extended", reason)


def sweep_outages(store: Store) -> None:
    """After an outage, make the lots that it held up due, so that their new deadlines are known.

    A lot that is locked at this moment is skipped. It is extended when its deadline comes,
    as are the remaining lots if this worker dies.
    """
    is_waiting = col(LotRow.due_at) > func.now()
    with store.work() as work:
        unswept = update(OutageRow).where(~col(OutageRow.swept)).values(swept=True)
        down = set(work.session.exec(unswept.returning(col(OutageRow.service))).scalars())
        held_up = select(LotRow.pk).where(is_waiting, _service().in_(down))
        pks = work.session.exec(held_up).all() if down else []
    # Bids wait for these locks, so they are held for only a few lots at a time.
    for start in range(0, len(pks), _LOTS_AT_ONCE):
        some = select(LotRow.pk).where(col(LotRow.pk).in_(pks[start : start + _LOTS_AT_ONCE]))
        some = some.where(is_waiting).with_for_update(key_share=True, skip_locked=True)
        with store.work() as work:
            work.session.exec(
                update(LotRow).where(col(LotRow.pk).in_(some)).values(due_at=func.now())
            )


def _service() -> ColumnElement[str]:
    """The service through which the lot's answers arrive."""
    is_deciding = col(LotRow.status) == "deciding"
    return case((is_deciding, heartbeats.RFQ_SERVICE), else_=heartbeats.INTAKE)


def _deadline(lots: Sequence[RunningLot]) -> datetime:
    return max(lot.row.closes_at or lot.work.now for lot in lots)
