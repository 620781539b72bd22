"""The buyer's controls: which lots each reaches, and what the suppliers are told."""

from collections.abc import Collection, Sequence
from datetime import timedelta

from sqlmodel import col

from attribid_engine.wire import check_move, supplier_out
from attribid_rfq.durations import duration
from attribid_rfq.lots.queries import lot_of
from attribid_schemas.base import Page
from attribid_schemas.bids import Receipt
from attribid_schemas.controls import (
    ClockRequest,
    CloseRoundRequest,
    DisqualifyRequest,
    EnterBidRequest,
    ExtendRequest,
    VoidRequest,
)
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.results import Lot
from attribid_store import signing_keys
from attribid_store.auctions import course, interventions
from attribid_store.auctions.closing import count_ended
from attribid_store.auctions.locks import find_invitation, find_lot, lock_lots, lock_rfq
from attribid_store.auctions.receipts import receipt_of
from attribid_store.auctions.running import RunningLot, load_moves
from attribid_store.correspondence import announce
from attribid_store.tables import LotRow
from attribid_store.work import Work

_BIDDING = ("open", "paused")
_RESTARTED = "The leading bid no longer stands, so bidding starts again from the opening prices"


def pause(work: Work, rfq_id: str, request: ClockRequest) -> Page[Lot]:
    """Stop the clocks."""
    lots = _lots(work, rfq_id, request.lots, ["open"])
    for lot in lots:
        interventions.pause(lot, request.reason)
    return _announced(work, lots, "Paused", request.reason)


def resume(work: Work, rfq_id: str, request: ClockRequest) -> Page[Lot]:
    """Start the clocks again."""
    lots = _lots(work, rfq_id, request.lots, ["paused"])
    for lot in lots:
        interventions.resume(lot, request.reason)
    return _announced(work, lots, "Resumed", request.reason)


def extend(work: Work, rfq_id: str, request: ExtendRequest) -> Page[Lot]:
    """Move the deadlines."""
    lots, time = _lots(work, rfq_id, request.lots, _BIDDING), timedelta(seconds=request.seconds)
    for lot in lots:
        interventions.extend(lot, time)
    return _announced(work, lots, f"Round extended by {duration(request.seconds)}", request.reason)


def close_round(work: Work, rfq_id: str, lot_id: str, request: CloseRoundRequest) -> Lot:
    """Have a round closed now."""
    lot = _in_round(work, rfq_id, lot_id, request.round)
    interventions.close_now(lot, request.reason)
    return _announced(work, [lot], f"Round {request.round} closed early", request.reason).items[0]


def cancel_lot(work: Work, rfq_id: str, lot_id: str, reason: str | None) -> Lot:
    """Call one lot off."""
    find_lot(work, rfq_id, lot_id)
    [lot] = _lots(work, rfq_id, [lot_id], [*_BIDDING, "deciding"])
    course.cancel_lot(lot, reason)
    count_ended(work, [lot])
    return _announced(work, [lot], "Cancelled", reason).items[0]


def disqualify(work: Work, rfq_id: str, request: DisqualifyRequest) -> Page[Lot]:
    """Put a supplier out of every lot that has not ended."""
    rfq, supplier, reason = lock_rfq(work, rfq_id), request.supplier, request.reason
    course.require_not_over(rfq)
    if rfq.status == "draft":
        raise Refusal(Code.WRONG_STATUS, "This RFQ is a draft; edit its suppliers instead.")
    invitation = find_invitation(work, rfq_id, supplier)
    invitation.status, invitation.reason = "disqualified", reason
    lots = lock_lots(work, LotRow.rfq_id == rfq_id, col(LotRow.ended_at).is_(None))
    for lot in lots:
        if lot.row.status == "scheduled":
            lot.record("disqualify", supplier=supplier, reason=reason, restarts=False, receipts=[])
    lots = [lot for lot in lots if lot.row.state and supplier in lot.state.active]
    _require_status(lots, _BIDDING)
    load_moves(work, lots)
    if restarted := [lot for lot in lots if interventions.disqualify(lot, supplier, reason)]:
        _announced(work, restarted, _RESTARTED, None)
    announce(work, rfq_id, f"You have been disqualified: {reason}", to=supplier)
    return Page(items=[lot_of(lot.row, lot.auction) for lot in lots])


def void(work: Work, rfq_id: str, lot_id: str, request: VoidRequest) -> Lot:
    """Take back a supplier's moves in this round, or its standing bid."""
    lot = _in_round(work, rfq_id, lot_id, request.round)
    interventions.void(lot, request.supplier, request.reason, standing=request.standing)
    text = f"Lot {lot_id}: the buyer has voided your bid: {request.reason}"
    announce(work, rfq_id, text, to=request.supplier)
    if request.standing:
        _announced(work, [lot], _RESTARTED, None)
    return lot_of(lot.row, lot.auction)


def enter_bid(work: Work, rfq_id: str, lot_id: str, request: EnterBidRequest) -> Receipt:
    """Bid for a supplier, under the same rules as its own bids."""
    lot, supplier = _in_round(work, rfq_id, lot_id, request.bid.round), request.supplier
    find_invitation(work, rfq_id, supplier)
    if supplier in lot.row.departed:
        raise supplier_out()
    try:
        bid = check_move(lot.auction, lot.state, supplier, request.bid)
    except Refusal as refusal:
        raise refusal.under("bid") if refusal.errors else refusal from None
    head = lot.row.chain_head or ""
    move = interventions.enter(lot, supplier, bid, request.reason)
    text = (
        f"Lot {lot_id}: the buyer has entered a bid for you in round {move.round}: {request.reason}"
    )
    announce(work, rfq_id, text, to=supplier)
    signer = signing_keys.signer(work.store, signing_keys.current_key_id(work))
    return receipt_of(lot.auction, rfq_id, move, head, signer)


def _lots(
    work: Work, rfq_id: str, names: Sequence[str] | None, statuses: Collection[str]
) -> list[RunningLot]:
    """The lots named, which must all have one of these statuses; or else all that have."""
    if lock_rfq(work, rfq_id).published_at is None:
        raise Refusal(Code.WRONG_STATUS, "This RFQ has not been opened.")
    chosen = col(LotRow.id).in_(names) if names else col(LotRow.status).in_(statuses)
    lots = lock_lots(work, LotRow.rfq_id == rfq_id, chosen)
    for index, name in enumerate(names or ()):
        if all(lot.row.id != name for lot in lots):
            raise Refusal.at(["lots", index], "is not a lot of this RFQ; check its id")
    if not lots:
        raise Refusal(Code.WRONG_STATUS, f"No lot is {' or '.join(statuses)}.")
    _require_status(lots, statuses)
    load_moves(work, lots)
    return lots


def _require_status(lots: Sequence[RunningLot], statuses: Collection[str]) -> None:
    for row in (lot.row for lot in lots if lot.row.status not in statuses):
        fix = " Answer its question first." if row.status == "deciding" else ""
        raise Refusal(Code.WRONG_STATUS, f"Lot {row.id} is {row.status}.{fix}")


def _in_round(work: Work, rfq_id: str, lot_id: str, number: int) -> RunningLot:
    find_lot(work, rfq_id, lot_id)
    [lot] = _lots(work, rfq_id, [lot_id], _BIDDING)
    if lot.row.round != number or (lot.row.closes_at and lot.row.closes_at <= work.now):
        raise Refusal(Code.ROUND_CLOSED, f"Round {number} is not open; read the lot again.")
    return lot


def _announced(work: Work, lots: Sequence[RunningLot], what: str, reason: str | None) -> Page[Lot]:
    names = ", ".join(lot.row.id for lot in lots[:5])
    more = f" and {len(lots) - 5} more" if len(lots) > 5 else ""
    announce(work, lots[0].rfq.id, f"{what} (lot {names}{more}). {reason or ''}".strip())
    return Page(items=[lot_of(lot.row, lot.auction) for lot in lots])
