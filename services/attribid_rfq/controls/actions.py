"""The buyer's controls: which lots each applies to, and what the suppliers are told."""

from collections.abc import Collection, Sequence
from datetime import timedelta

from attribid_engine.rounds import readmittable
from attribid_engine.wire import check_move, supplier_out
from attribid_formats.lot_labels import item_name
from attribid_rfq.controls import queries
from attribid_rfq.lots.queries import lot_of
from attribid_schemas.base import Page
from attribid_schemas.bids import Receipt, field_of
from attribid_schemas.controls import (
    ClockRequest,
    CloseRoundRequest,
    DisqualifyRequest,
    EnterBidRequest,
    ExtendRequest,
    ReadmitRequest,
    VoidRequest,
)
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.results import Lot
from attribid_schemas.wording import first_few
from attribid_store.access import signing_keys
from attribid_store.unit_of_work import Work
from attribid_usecases import controls, lifecycle
from attribid_usecases.correspondence import announce
from attribid_usecases.lookups import find_invitation, find_lot, find_rfq, lock_rfq
from attribid_usecases.lots.receipts import receipt_of
from attribid_usecases.lots.running import RunningLot, load_moves
from attribid_usecases.plans import choosing
from attribid_usecases.rounds import deadlines, in_step
from attribid_usecases.rounds.closing import count_ended
from attribid_web.durations import duration

_BIDDING = ("open", "paused")
_RESTARTED = "The leading bid was removed, so bidding starts again from the opening prices"


def pause(work: Work, rfq_id: str, request: ClockRequest) -> Page[Lot]:
    """Pause the lots."""
    lots = _timed_lots(work, rfq_id, request.lots, ["open"])
    for lot in lots:
        controls.pause(lot, request.reason)
    return _announced(work, lots, "Paused", request.reason)


def resume(work: Work, rfq_id: str, request: ClockRequest) -> Page[Lot]:
    """Resume the paused lots."""
    lots = _timed_lots(work, rfq_id, request.lots, ["paused"])
    for lot in lots:
        controls.resume(lot, request.reason)
    return _announced(work, lots, "Resumed", request.reason)


def extend(work: Work, rfq_id: str, request: ExtendRequest) -> Page[Lot]:
    """Give the lots' open rounds more time."""
    lots = _timed_lots(work, rfq_id, request.lots, _BIDDING)
    for lot in lots:
        deadlines.extend(lot, timedelta(seconds=request.seconds), "buyer", request.reason)
    return _announced(work, lots, f"Round extended by {duration(request.seconds)}", request.reason)


def close_round(work: Work, rfq_id: str, lot_id: str, request: CloseRoundRequest) -> Lot:
    """Ask for one lot's round to be closed now."""
    find_lot(work, rfq_id, lot_id)
    return _close_now(work, _timed_lots(work, rfq_id, [lot_id], _BIDDING), request).items[0]


def close_rounds(work: Work, rfq_id: str, request: CloseRoundRequest) -> Page[Lot]:
    """Ask for this round to be closed now in its lots, and in the lots in step with them."""
    return _close_now(work, _timed_lots(work, rfq_id, None, _BIDDING), request)


def readmit(work: Work, rfq_id: str, request: ReadmitRequest) -> Page[Lot]:
    """Let a supplier that missed a deadline answer the open round."""
    lots, supplier = _lots(work, rfq_id, request.lots, _BIDDING), request.supplier
    invitation = find_invitation(work, rfq_id, supplier)
    if invitation.status in ("declined", "disqualified"):
        raise Refusal(Code.WRONG_STATUS, f"{supplier} is {invitation.status}, so it cannot return.")
    if not request.lots:
        lots = [lot for lot in lots if supplier in readmittable(lot.state)]
    if not lots:
        detail = f"{supplier} has not missed a deadline in any lot that it can rejoin."
        raise Refusal(Code.WRONG_STATUS, detail)
    for lot in lots:
        _require_round(work, lot, lot.row.round)
        controls.readmit(lot, supplier, request.reason)
    text = f"The buyer has let you back in, so please answer the open round: {request.reason}"
    announce(work, rfq_id, text, to=supplier)
    return _page(lots)


def cancel_lot(work: Work, rfq_id: str, lot_id: str, reason: str | None) -> Lot:
    """Cancel one lot."""
    find_lot(work, rfq_id, lot_id)
    [lot] = _lots(work, rfq_id, [lot_id], [*_BIDDING, "deciding"])
    lifecycle.cancel_lot(lot, reason)
    if lot.rfq.in_step:
        in_step.wake(work, rfq_id)
    count_ended(work, [lot])
    return _announced(work, [lot], "Cancelled", reason).items[0]


def disqualify(work: Work, rfq_id: str, request: DisqualifyRequest) -> Page[Lot]:
    """Remove a supplier from every lot that has not ended, or that awaits an award plan."""
    rfq, supplier, reason = lock_rfq(work, rfq_id), request.supplier, request.reason
    if rfq.status == "draft":
        raise Refusal(Code.WRONG_STATUS, "This RFQ is a draft; edit its suppliers instead.")
    lots = queries.lock_unfinished(work, rfq_id)
    # The last lot may have ended while we waited for its lock.
    rfq = find_rfq(work, rfq_id)
    if not rfq.offers_bind_until:
        lifecycle.require_not_over(rfq)
    invitation = find_invitation(work, rfq_id, supplier)
    invitation.status, invitation.reason = "disqualified", reason
    for lot in lots:
        if lot.row.status == "scheduled":
            lot.record("disqualify", supplier=supplier, reason=reason, restarts=False, receipts=[])
    lots = [lot for lot in lots if lot.row.state and _has_or_may_regain_part(lot, supplier)]
    _require_status(lots, _BIDDING)
    load_moves(work, lots)
    if restarted := [lot for lot in lots if controls.disqualify(lot, supplier, reason)]:
        _after_restart(work, restarted)
    if not lots and rfq.status != "scheduled":
        lifecycle.note(work, rfq_id, "disqualified", supplier, reason=reason)
    if rfq.offers_bind_until:
        choosing.after_disqualifying(work, rfq, supplier)
    announce(work, rfq_id, f"You have been disqualified: {reason}", to=supplier)
    return _page(lots)


def void(work: Work, rfq_id: str, lot_id: str, request: VoidRequest) -> Lot:
    """Void a supplier's moves in this round, or its standing bid."""
    lot = _in_round(work, rfq_id, lot_id, request.round)
    restarts = controls.void(lot, request.supplier, request.reason, standing=request.standing)
    text = f"{item_name(lot.auction.spec)}: the buyer has voided your bid: {request.reason}"
    announce(work, rfq_id, text, to=request.supplier)
    if restarts:
        _after_restart(work, [lot])
    return lot_of(lot.row, lot.auction)


def enter_bid(work: Work, rfq_id: str, lot_id: str, request: EnterBidRequest) -> Receipt:
    """Bid for a supplier, under the same rules as its own bids."""
    lot, supplier = _in_round(work, rfq_id, lot_id, request.move.round), request.supplier
    if find_invitation(work, rfq_id, supplier).status == "declined":
        raise Refusal(Code.SUPPLIER_OUT, f"{supplier} has declined, so you cannot answer for it.")
    if request.move.note or request.move.attachments:
        path = field_of(request.move), "note" if request.move.note else "attachments"
        raise Refusal.at(path, "can be sent only by the supplier; put what it told you in `reason`")
    if supplier in lot.row.departed:
        raise supplier_out()
    if cause := controls.why_no_entry(lot, supplier):
        detail = f"{supplier} {cause}, and you cannot override that. Ask it to send the change."
        raise Refusal(Code.WRONG_STATUS, detail)
    try:
        bid = check_move(lot.auction, lot.state, supplier, request.move)
    except Refusal as refusal:
        raise refusal.under(field_of(request.move)) if refusal.errors else refusal from None
    head = lot.row.chain_head or ""
    move = controls.enter(lot, supplier, bid, request.reason)
    text = (
        f"{item_name(lot.auction.spec)}: the buyer has entered a bid for you in round "
        f"{move.round}. The buyer's reason: {request.reason}"
    )
    announce(work, rfq_id, text, to=supplier)
    signer = signing_keys.signer(work.store, signing_keys.current_key_id(work))
    return receipt_of(lot.auction, rfq_id, move, head, signer)


def _lots(
    work: Work, rfq_id: str, names: Sequence[str] | None, statuses: Collection[str]
) -> list[RunningLot]:
    """Lock the named lots, which must have one of these statuses, or else all that have one."""
    rfq = lock_rfq(work, rfq_id)
    if rfq.published_at is None:
        raise Refusal(Code.WRONG_STATUS, "This RFQ has not been opened.")
    if rfq.in_step and names:
        # The other lots may be needed later. Lock them now, because locks must be taken in order.
        queries.lock_unfinished(work, rfq_id, also=names)
    if names:
        lots = queries.lock_named(work, rfq_id, names)
    else:
        lots = queries.lock_by_status(work, rfq_id, statuses)
    for index, name in enumerate(names or ()):
        if all(lot.row.id != name for lot in lots):
            raise Refusal.at(["lots", index], "is not a lot of this RFQ; check its id")
    if not lots:
        raise Refusal(Code.WRONG_STATUS, f"No lot is {' or '.join(statuses)}.")
    _require_status(lots, statuses)
    load_moves(work, lots)
    return lots


def _timed_lots(
    work: Work, rfq_id: str, names: Sequence[str] | None, statuses: Collection[str]
) -> list[RunningLot]:
    """Like ``_lots``, for a control that changes the deadline, which lots in step share."""
    lots = _lots(work, rfq_id, names, statuses)
    if names and lots[0].rfq.in_step and len(lots) < find_rfq(work, rfq_id).running_lots:
        detail = (
            "The lots of this RFQ share one round and one deadline, so this cannot be done to some "
            "of them. Do it to the whole RFQ."
        )
        raise Refusal(Code.WRONG_STATUS, detail)
    return lots


def _close_now(work: Work, lots: Sequence[RunningLot], request: CloseRoundRequest) -> Page[Lot]:
    named = [lot for lot in lots if lot.row.round == request.round] or lots[:1]
    _require_round(work, named[0], request.round)
    # After a restart, a lot's round number is one higher than that of the lots in step with it.
    closing = lots if named[0].rfq.in_step else named
    for lot in closing:
        controls.close_now(lot, request.reason)
    return _announced(work, closing, f"Round {request.round} closed early", request.reason)


def _after_restart(work: Work, lots: Sequence[RunningLot]) -> None:
    _announced(work, lots, _RESTARTED, "A proxy waits until its supplier has confirmed it.")
    if lots[0].rfq.in_step:
        in_step.align_deadlines(work, lots[0].rfq.id)


def _require_status(lots: Sequence[RunningLot], statuses: Collection[str]) -> None:
    for row in (lot.row for lot in lots if lot.row.status not in statuses):
        fix = " Answer its question first." if row.status == "deciding" else ""
        raise Refusal(Code.WRONG_STATUS, f"Lot {row.id} is {row.status}.{fix}")


def _in_round(work: Work, rfq_id: str, lot_id: str, number: int) -> RunningLot:
    find_lot(work, rfq_id, lot_id)
    [lot] = _lots(work, rfq_id, [lot_id], _BIDDING)
    _require_round(work, lot, number)
    return lot


def _require_round(work: Work, lot: RunningLot, number: int) -> None:
    if lot.row.round != number or (lot.row.closes_at and lot.row.closes_at <= work.now):
        raise Refusal(Code.ROUND_CLOSED, f"Round {number} is not open; read the lot again.")


def _announced(work: Work, lots: Sequence[RunningLot], what: str, reason: str | None) -> Page[Lot]:
    names = first_few([item_name(lot.auction.spec) for lot in lots])
    announce(work, lots[0].rfq.id, f"{what} ({names}). {reason or ''}".strip())
    return _page(lots)


def _page(lots: Sequence[RunningLot]) -> Page[Lot]:
    return Page(items=[lot_of(lot.row, lot.auction) for lot in lots])


def _has_or_may_regain_part(lot: RunningLot, supplier: str) -> bool:
    may_return = lot.row.status in _BIDDING and supplier in readmittable(lot.state)
    return may_return or lot.state.has_part(supplier)
