"""Bidding and leaving. A price that was typed is shown back before it binds."""

from fastapi import Response

from attribid_intake.bids import actions
from attribid_intake.desk import SUPPLIERS
from attribid_intake.pages.room import show_room
from attribid_intake.pages.screen import LOT, SITE, Screen, Screening
from attribid_intake.pages.trial import slips_in, try_moves
from attribid_intake.pages.typed import Typed
from attribid_intake.views import queries as views
from attribid_schemas.bids import BidRequest, LeaveRequest
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.reading import load_json, validate
from attribid_schemas.views import LotView
from attribid_web.parameters import LotId

# No form here carries an idempotency key: the same move, sent twice running, is stored once.
router = SITE.router(SUPPLIERS)


@router.post(LOT + "/match")
async def match_the_asks(screen: Screening, lot: LotId) -> Response:
    view, typed = await _read(screen, lot)
    if any(not name.startswith("offer") or value == "on" for name, value in typed.kept.items()):
        # Something is typed, or ticked on a page that is not in sight.
        return await _review(screen, view, typed)
    labels = (await views.snapshot(screen.visit, view.rfq, lot)).auction.catalogue.labels
    try:
        await actions.submit(screen.visit, view.rfq, lot, typed.match(labels), None)
    except Refusal as refusal:
        return await _refused(screen, view, typed, refusal)
    return screen.back(lot)


@router.post(LOT + "/review")
async def review(screen: Screening, lot: LotId) -> Response:
    return await _review(screen, *await _read(screen, lot))


@router.post(LOT + "/bid")
async def confirm(screen: Screening, lot: LotId) -> Response:
    try:
        move = validate(BidRequest, load_json(screen.form.get("move", "").encode(errors="replace")))
        move.confirm_jump = "confirm_jump" in screen.form
        if not move.confirm_jump:
            view = await views.view(screen.visit, screen.rfq.id, lot)
            if await slips_in(screen.visit, view.rfq, {lot: view}, {lot: move}):
                raise Refusal(Code.JUMP_UNCONFIRMED, "Confirm that you mean these prices.")
        await actions.submit(screen.visit, screen.rfq.id, lot, move, None)
    except Refusal as refusal:
        return await _refused(screen, *await _read(screen, lot), refusal)
    return screen.back(lot)


@router.post(LOT + "/leave")
async def leave(screen: Screening, lot: LotId) -> Response:
    view, typed = await _read(screen, lot)
    try:
        move = validate(LeaveRequest, {"round": typed.round})
        await actions.submit(screen.visit, view.rfq, lot, move, None)
    except Refusal as refusal:
        return await show_room(screen, view, {}, None, refusal)
    return screen.back(lot)


async def _read(screen: Screen, lot: str) -> tuple[LotView, Typed]:
    view = await views.view(screen.visit, screen.rfq.id, lot)
    return view, Typed(view, screen.form, screen.decimal_mark)


async def _review(screen: Screen, lot: LotView, typed: Typed) -> Response:
    try:
        if not lot.active:
            raise Refusal(Code.ROUND_CLOSED, "This lot is not open to you now.")
        move = typed.bid()
        trial = await try_moves(screen.visit, lot.rfq, {lot.id: lot}, {lot.id: move})
        if lot.id in trial.refusals:
            raise trial.refusals[lot.id]
    except Refusal as refusal:
        return await show_room(screen, lot, screen.form, typed, refusal)
    place = {name: text for name, text in screen.form.items() if name.startswith(("with", "page"))}
    return screen.render(
        "review.html",
        lot=lot,
        move=move,
        jump=trial.slips.get(lot.id),
        carried=typed.kept | place,
        is_new_round=typed.round != lot.round,
    )


async def _refused(screen: Screen, lot: LotView, typed: Typed, refusal: Refusal) -> Response:
    if refusal.code == Code.JUMP_UNCONFIRMED:
        return await _review(screen, lot, typed)
    return await show_room(screen, lot, screen.form, typed, refusal)
