"""Bidding on many lots with one sheet: download, upload, check, and bind all or nothing."""

import re
from collections.abc import Sequence

from fastapi import Response
from pydantic import Field
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile

from attribid_formats.sheets import Form, SheetBid, read_bid_sheet, write_bid_sheet
from attribid_intake.bids import actions
from attribid_intake.desk import SUPPLIERS
from attribid_intake.pages.screen import RFQ, SITE, Screen, Screening
from attribid_intake.pages.trial import jump_in
from attribid_intake.views import queries as views
from attribid_schemas import limits
from attribid_schemas.base import Identifier, Request
from attribid_schemas.bids import BidRequest, LeaveRequest, Move
from attribid_schemas.problems import Code, FieldError, Refusal
from attribid_schemas.reading import load_json, validate
from attribid_schemas.views import LotView
from attribid_web.downloads import download

router = SITE.router(SUPPLIERS)


class _Checked(Request):
    """A sheet's moves by lot, as the confirmation page carries them."""

    bids: dict[Identifier, BidRequest] = Field(default_factory=dict, max_length=limits.LOTS_PER_RFQ)
    leaves: dict[Identifier, LeaveRequest] = Field(
        default_factory=dict, max_length=limits.LOTS_PER_RFQ
    )


@router.get(RFQ + "/sheet")
async def sheet_page(screen: Screening, placed: int = 0) -> Response:
    return screen.render("sheet.html", placed=placed)


@router.get(RFQ + "/sheet/bids.{form}")
async def blank_sheet(screen: Screening, form: Form) -> Response:
    data = await run_in_threadpool(write_bid_sheet, await _lots(screen), form)
    return download(data, f"bids-{screen.rfq.id}.{form}")


@router.post(RFQ + "/sheet")
async def upload(screen: Screening) -> Response:
    lots, file = await _lots(screen), screen.request.state.form.get("sheet")
    try:
        if not (isinstance(file, UploadFile) and file.filename):
            raise Refusal(Code.INVALID_REQUEST, "Choose the sheet that you filled in.")
        moves = await run_in_threadpool(read_bid_sheet, await file.read(), lots)
        if not moves:
            raise Refusal(Code.INVALID_REQUEST, "The sheet has no prices; fill in `price`.")
        jumps = await _jumps_in(screen, moves)
    except Refusal as refusal:
        return screen.render("sheet.html", refusal, placed=0)
    checked = _Checked(
        bids={each.lot: each.move for each in moves if isinstance(each.move, BidRequest)},
        leaves={each.lot: each.move for each in moves if isinstance(each.move, LeaveRequest)},
    )
    answered = {each.lot for each in moves}
    return screen.render(
        "sheet_review.html",
        checked=checked,
        lots={lot.id: lot for lot in lots},
        jumps=jumps,
        unanswered=[lot for lot in lots if lot.awaited and lot.id not in answered],
    )


@router.post(RFQ + "/sheet/confirm")
async def confirm(screen: Screening) -> Response:
    moves: list[tuple[str, Move]] = []
    try:
        carried = load_json(screen.form.get("moves", "").encode(errors="replace"))
        checked = validate(_Checked, carried)
        for bid in checked.bids.values():
            bid.confirm_jump = "confirm_jump" in screen.form
        moves = [*checked.bids.items(), *checked.leaves.items()]
        await actions.submit_all(screen.visit, screen.rfq.id, moves, None)
    except Refusal as refusal:
        errors = [_by_lot(error, moves) for error in refusal.errors]
        return screen.render("sheet.html", Refusal(refusal.code, refusal.detail, errors), placed=0)
    return screen.back(below=f"/sheet?placed={len(moves)}")


async def _lots(screen: Screen) -> list[LotView]:
    return await views.views(screen.visit, screen.rfq.id, screen.rfq.lots)


async def _jumps_in(screen: Screen, moves: Sequence[SheetBid]) -> dict[str, str]:
    """By lot, what looks like a slip. A broken rule refuses the sheet, by its cell."""
    jumps, errors = {}, []
    for each in moves:
        try:
            if jump := await jump_in(screen.visit, screen.rfq.id, each.lot, each.move):
                jumps[each.lot] = jump
        except Refusal as refusal:
            for error in refusal.errors or [FieldError(field="", message=refusal.detail)]:
                field = f"{each.cell(error.field)} (lot {each.lot})"
                errors.append(FieldError(field=field, message=error.message))
    if errors:
        raise Refusal(Code.INVALID_REQUEST, str(errors[0]), errors)
    return jumps


def _by_lot(error: FieldError, moves: Sequence[tuple[str, Move]]) -> FieldError:
    place = re.match(r"moves\[([0-9]+)\]", error.field)
    field = f"Lot {moves[int(place[1])][0]}" if place else error.field
    return FieldError(field=field, message=error.message)
