"""Bidding and leaving in a room. The supplier reviews typed prices before they are sent."""

from fastapi import Response

from attribid_intake.bids import actions
from attribid_intake.bids.dry_run import price_warnings, try_moves
from attribid_intake.context import SUPPLIERS
from attribid_intake.notes.form import apply_notes, keep_sent_notes
from attribid_intake.notes.queries import sent_notes
from attribid_intake.pages.frame import LOT, SITE, CurrentPage, RfqPage
from attribid_intake.room.form import BidForm
from attribid_intake.room.pages import show_room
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
    if any(not name.startswith("offer") or value == "on" for name, value in typed.kept.items()):
        # A price was typed, or a row was ticked on another page of the list. That needs a review.
        return await _review(page, view, typed)
    if page.form.text("note") or await sent_notes(page.context, view.rfq, [lot]):
        # The review page shows the note, so that the new bid does not drop it.
        return await _review(page, view, typed)
    labels = (await views.snapshot(page.context, view.rfq, lot)).auction.catalogue.labels
    try:
        await actions.submit(page.context, view.rfq, lot, typed.match(labels), None)
    except Refusal as refusal:
        return await _refused(page, view, typed, refusal)
    return page.back(lot)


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
        if not move.confirm_jump:
            view = await views.view(page.context, page.rfq.id, lot)
            if await price_warnings(page.context, view.rfq, {lot: view}, {lot: move}):
                raise Refusal(Code.JUMP_UNCONFIRMED, "Confirm that you mean these prices.")
        await apply_notes(page, {lot: move})
        await actions.submit(page.context, page.rfq.id, lot, move, None)
    except Refusal as refusal:
        return await _refused(page, *await _read(page, lot), refusal)
    return page.back(lot)


@router.post(LOT + "/leave")
async def leave(page: CurrentPage, lot: LotId) -> Response:
    view, typed = await _read(page, lot)
    try:
        move = validate(LeaveRequest, {"round": typed.round})
        await actions.submit(page.context, view.rfq, lot, move, None)
    except Refusal as refusal:
        return await show_room(page, view, {}, None, refusal)
    return page.back(lot)


async def _read(page: RfqPage, lot: str) -> tuple[LotView, BidForm]:
    view = await views.view(page.context, page.rfq.id, lot)
    return view, BidForm(view, page.form)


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
        carried=typed.kept | place,
        is_new_round=typed.round != lot.round,
    )


async def _refused(page: RfqPage, lot: LotView, typed: BidForm, refusal: Refusal) -> Response:
    if refusal.code == Code.JUMP_UNCONFIRMED:
        return await _review(page, lot, typed)
    return await show_room(page, lot, page.form.values, typed, refusal)
