"""Bidding and leaving in a room. The supplier reviews typed prices before they are sent."""

from fastapi import Response

from attribid_intake.bids import actions
from attribid_intake.bids.dry_run import price_warnings, try_moves
from attribid_intake.bids.worse_bids import UNCONFIRMED, cannot_count, worse_bids
from attribid_intake.context import SUPPLIERS
from attribid_intake.drafts import queries as drafts
from attribid_intake.notes.form import apply_notes, keep_sent_notes
from attribid_intake.notes.queries import sent_notes
from attribid_intake.pages.frame import LOT, SITE, CurrentPage, RfqPage
from attribid_intake.room.form import BidForm, own_prices
from attribid_intake.room.own_bids import own_bids
from attribid_intake.room.pages import show_room
from attribid_intake.room.queries import paused_time
from attribid_intake.views import queries as views
from attribid_schemas.bids import BidRequest, LeaveRequest
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.reading import load_json, validate
from attribid_schemas.views import LotView
from attribid_web.parameters import LotId

# These forms need no idempotency key: a move that is sent twice in a row is stored only once.
router = SITE.router(SUPPLIERS)


@router.post(LOT + "/match")
async def match_the_asks(page: CurrentPage, lot: LotId) -> Response:
    view, typed = await _read(page, lot)
    prices = own_prices(typed.kept)
    if prices and prices == own_prices((await own_bids(page.context, view)).fields()):
        # The page filled these in from the last bid. The supplier wants the asks in their place.
        typed.clear_prices()
    if prices or "on" in typed.kept.values():
        # The form had prices, or a row was ticked on another page of the list.
        return await _review(page, view, typed)
    if page.form.text("note") or await sent_notes(page.context, view.rfq, [lot]):
        # The review page shows the note, so that the new bid does not drop it.
        return await _review(page, view, typed)
    labels = (await views.snapshot(page.context, view.rfq, lot)).auction.catalogue.labels
    try:
        move = typed.match(labels)
        await _require_no_worse(page, view, move)
        await actions.accept(page.context, view.rfq, lot, move, None)
    except Refusal as refusal:
        return await _refused(page, view, typed, refusal)
    return await _sent(page, lot)


@router.post(LOT + "/review")
async def review(page: CurrentPage, lot: LotId) -> Response:
    return await _review(page, *await _read(page, lot))


@router.post(LOT + "/bid")
async def confirm(page: CurrentPage, lot: LotId) -> Response:
    try:
        move = validate(
            BidRequest, load_json(page.form.values.get("move", "").encode(errors="replace"))
        )
        move.confirm_jump = "confirm_jump" in page.form.values
        view = await views.view(page.context, page.rfq.id, lot)
        if not move.confirm_jump and await price_warnings(
            page.context, view.rfq, {lot: view}, {lot: move}
        ):
            raise Refusal(Code.JUMP_UNCONFIRMED, "Confirm that you mean these prices.")
        if "confirm_worse" not in page.form.values:
            await _require_no_worse(page, view, move)
        await apply_notes(page, {lot: move})
        await actions.accept(page.context, page.rfq.id, lot, move, None)
    except Refusal as refusal:
        return await _refused(page, *await _read(page, lot), refusal)
    return await _sent(page, lot)


@router.post(LOT + "/leave")
async def leave(page: CurrentPage, lot: LotId) -> Response:
    view, typed = await _read(page, lot)
    try:
        move = validate(LeaveRequest, {"round": typed.round})
        await actions.accept(page.context, view.rfq, lot, move, None)
    except Refusal as refusal:
        return await show_room(page, view, {}, None, refusal)
    return await _sent(page, lot)


async def _read(page: RfqPage, lot: str) -> tuple[LotView, BidForm]:
    view = await views.view(page.context, page.rfq.id, lot)
    return view, BidForm(view, page.form)


async def _sent(page: RfqPage, lot: str) -> Response:
    await drafts.discard(page.context, "bid", lot)
    return page.back(lot, "?sent=true")


async def _require_no_worse(page: RfqPage, lot: LotView, move: BidRequest) -> None:
    if await worse_bids(page.context, lot.rfq, {lot.id: lot}, {lot.id: move}):
        raise Refusal(Code.JUMP_UNCONFIRMED, UNCONFIRMED)


async def _review(page: RfqPage, lot: LotView, typed: BidForm) -> Response:
    try:
        if not lot.active:
            raise Refusal(Code.ROUND_CLOSED, "This lot is not open to you now.")
        move = typed.bid()
        checked = await try_moves(page.context, lot.rfq, {lot.id: lot}, {lot.id: move})
        if lot.id in checked.refusals:
            raise checked.refusals[lot.id]
    except Refusal as refusal:
        return await show_room(page, lot, page.form.values, typed, refusal)
    place = {
        name: text for name, text in page.form.values.items() if name.startswith(("with", "page"))
    }
    return page.render(
        "room/review.html",
        lot=lot,
        move=move,
        notes=await keep_sent_notes(page, {lot.id: move}),
        jump=checked.warnings.get(lot.id),
        worse=await worse_bids(page.context, lot.rfq, {lot.id: lot}, {lot.id: move}),
        is_uncounted=cannot_count(lot, move),
        paused_time=await paused_time(page.context, lot),
        carried=typed.kept | place,
        is_new_round=typed.round != lot.round,
    )


async def _refused(page: RfqPage, lot: LotView, typed: BidForm, refusal: Refusal) -> Response:
    if refusal.code == Code.JUMP_UNCONFIRMED:
        return await _review(page, lot, typed)
    return await show_room(page, lot, page.form.values, typed, refusal)
