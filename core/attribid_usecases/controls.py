"""What the buyer's controls do to one locked lot."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from sqlmodel import col, update

from attribid_engine import Bid, exclude, restart
from attribid_engine.rounds import must_restart_without
from attribid_engine.wire import clock_controls, open_record, readmission
from attribid_engine.wire.clock_specs import is_clock
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.terms import OPEN_PHASES
from attribid_store.database.tables import BidRow, RoundRow
from attribid_usecases.lookups import contenders
from attribid_usecases.lots.moves import StoredMove, counted
from attribid_usecases.lots.running import RunningLot


def pause(lot: RunningLot, reason: str | None) -> None:
    """Stop the clock. No move is accepted, and no round closes, until ``resume``."""
    row = lot.row
    row.time_left = max((row.closes_at or lot.work.now) - lot.work.now, timedelta())
    row.status, row.closes_at, row.due_at = "paused", None, None
    lot.record("pause", reason=reason)
    lot.announce()
    lot.emit_round("round.paused", reason)


def resume(lot: RunningLot, reason: str | None) -> None:
    """Start the clock with the time that was left."""
    lot.row.status = "open"
    lot.start_clock(lot.row.time_left or timedelta())
    lot.record("resume", reason=reason, closes_at=lot.row.closes_at)
    lot.schedule()
    lot.announce()
    lot.emit_round("round.resumed", reason)


def close_now(lot: RunningLot, reason: str | None) -> None:
    """Move the deadline to now, with no grace after it."""
    lot.record("close_now", reason=reason)
    lot.row.status, lot.row.in_grace = "open", True
    lot.start_clock(timedelta())
    lot.schedule()
    lot.announce()


def disqualify(lot: RunningLot, supplier: str, reason: str) -> bool:
    """Remove the supplier from the lot. Returns whether the lot had to start again."""
    led = must_restart_without(lot.state, supplier)
    _intervene(lot, "disqualify", supplier, reason, restarts=led)
    if not led:
        lot.state = exclude(lot.state, supplier)
        lot.await_answers()
    _tell(lot, "supplier.disqualified", supplier, reason)
    return led


def void(lot: RunningLot, supplier: str, reason: str, *, standing: bool) -> bool:
    """Void the supplier's moves in this round, or its standing bid.

    Returns whether the lot had to start again.
    """
    restarts = standing and must_restart_without(lot.state, supplier)
    without_offer = clock_controls.void_offer(lot.state, supplier) if standing else None
    if standing and not without_offer and not (restarts and lot.state.standing):
        who = "a supplier whose quote has closed" if is_clock(lot.auction.spec) else "the leader"
        raise Refusal(Code.WRONG_STATUS, f"{supplier} has no standing bid; only {who} has one.")
    if not standing and not _moves_of(lot, supplier):
        detail = f"{supplier} has made no move in this round. For a leader's bid, set `standing`."
        raise Refusal(Code.WRONG_STATUS, detail)
    flags = {"standing": True} if without_offer else {}
    _intervene(lot, "void", supplier, reason, restarts=restarts, **flags)
    if without_offer:
        lot.state = without_offer
        _suspend_proxies(lot, [supplier])
    lot.row.departed = [each for each in lot.row.departed if each != supplier]
    lot.await_answers()
    _tell(lot, "bid.voided", supplier, reason)
    return restarts


def readmit(lot: RunningLot, supplier: str, reason: str) -> None:
    """Let a supplier that was stopped by its silence answer the open round."""
    lot.state = readmission.readmit(lot.state, supplier)
    lot.record("readmit", supplier=supplier, reason=reason)
    lot.await_answers()
    _tell(lot, "supplier.readmitted", supplier, reason)


def enter(lot: RunningLot, supplier: str, bid: Bid | None, reason: str) -> StoredMove:
    """Store a checked bid on the supplier's behalf. The round still waits for the supplier."""
    move = lot.add_move(supplier, bid, "buyer")
    lot.record("enter", supplier=supplier, reason=reason, receipt=move.id)
    lot.await_answers()
    _tell(lot, "bid.entered", supplier, reason)
    return move


def why_no_entry(lot: RunningLot, supplier: str) -> str | None:
    """Why an entered answer would override this supplier's own, if it would."""
    # A voided move counts too, or a void and an entry together would override it.
    if any(move.supplier_id == supplier and move.origin != "buyer" for move in lot.moves):
        return "has answered this round itself"
    if lot.proxies.answer_for(supplier, lot.state):
        return "has a proxy that answers this round"
    if lot.state.phase == "bidding" and supplier == lot.state.leader:
        return "leads with a bid that still stands"
    return None


def withhold_sealed_moves(lot: RunningLot) -> None:
    """Journal only the ids of the moves in a sealed round that will never close.

    If their prices were journalled, a buyer could end a round just to read the bids.
    """
    if lot.row.state and lot.state.phase not in OPEN_PHASES:
        for move in lot.moves:
            lot.record("withheld", receipt=move.id, supplier=move.supplier_id)


def _intervene(
    lot: RunningLot, kind: str, supplier: str, reason: str, *, restarts: bool, **flags: bool
) -> None:
    voided = _moves_of(lot, supplier)
    fields: dict[str, Any] = {"supplier": supplier, "reason": reason, "restarts": restarts}
    lot.record(kind, **fields, **flags, receipts=[move.id for move in voided])
    lot.moves = [move._replace(voided=True) if move in voided else move for move in lot.moves]
    these = (col(BidRow.lot_pk) == lot.row.pk) & (col(BidRow.round) == lot.row.round)
    lot.work.session.exec(
        update(BidRow).where(these, col(BidRow.supplier_id) == supplier).values(voided=True)
    )
    if restarts:
        _restart(lot)


def _restart(lot: RunningLot) -> None:
    """Start the lot again with all suppliers, since those who left did so against a struck bid."""
    work, row, state = lot.work, lot.row, lot.state
    was_paused = row.status == "paused"
    withhold_sealed_moves(lot)
    record = open_record(lot.auction, state, counted(state, lot.moves))
    record.ending = "restarted"
    times = {"opened_at": lot.round_opened_at, "due_at": work.now, "closed_at": work.now}
    shown = record.model_dump(mode="json")
    work.append(RoundRow, {"lot_pk": row.pk, "number": state.round, "record": shown, **times})
    suppliers = contenders(work, row.rfq_id)
    _suspend_proxies(lot, suppliers)
    lot.begin_round(restart(lot.auction.terms, state, suppliers))
    lot.record("restart", suppliers=suppliers, closes_at=row.closes_at)
    if was_paused:
        pause(lot, None)


def _suspend_proxies(lot: RunningLot, suppliers: Sequence[str]) -> None:
    """The bidding so far may have shown how low these proxies go, so their suppliers must decide.

    Otherwise a buyer could find a proxy's limit with a bid that it then strikes, and use it.
    """
    row, work = lot.row, lot.work
    reason = "Your bidding in this lot starts again"
    for supplier in suppliers:
        proxy = lot.proxies.rows.get(supplier)
        if proxy and not proxy.suspended_at:
            proxy.suspended_at = work.now
            where = {"lot": row.id, "round": row.round, "supplier": supplier}
            work.emit("proxy.suspended", row.rfq_id, **where, reason=reason)


def _moves_of(lot: RunningLot, supplier: str) -> Sequence[StoredMove]:
    return [move for move in lot.moves if move.supplier_id == supplier and not move.voided]


def _tell(lot: RunningLot, kind: str, supplier: str, reason: str) -> None:
    row = lot.row
    lot.announce()
    lot.work.emit(kind, row.rfq_id, lot=row.id, round=row.round, supplier=supplier, reason=reason)
