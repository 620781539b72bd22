"""Bidding on many lots with one sheet: download, upload, check, and bind all or nothing."""

from collections.abc import Mapping, Sequence

from fastapi import Response
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile

from attribid_formats.sheets import Form, SheetBid, read_filled_sheet, write_bid_sheet
from attribid_intake.desk import SUPPLIERS
from attribid_intake.pages.placing import Review, place
from attribid_intake.pages.screen import PRICES, RFQ, SITE, Screen, Screening
from attribid_intake.pages.trial import try_moves
from attribid_intake.views import queries as views
from attribid_schemas.problems import Code, FieldError, Refusal
from attribid_schemas.views import LotView
from attribid_web.downloads import download

router = SITE.router(SUPPLIERS)


@router.get(RFQ + "/sheet")
async def sheet_page(screen: Screening, placed: int = 0) -> Response:
    return screen.render("sheet.html", placed=placed)


@router.get(RFQ + "/sheet/bids.{form}")
async def blank_sheet(screen: Screening, form: Form) -> Response:
    lots, rfq = list((await _lots(screen)).values()), screen.rfq.id
    data = await run_in_threadpool(write_bid_sheet, lots, form, rfq=rfq)
    return download(data, f"bids-{rfq}-round-{max(lot.round for lot in lots)}.{form}")


@router.post(RFQ + "/sheet")
async def upload(screen: Screening) -> Response:
    lots, file = await _lots(screen), screen.request.state.form.get("sheet")
    try:
        if not (isinstance(file, UploadFile) and file.filename):
            raise Refusal(Code.INVALID_REQUEST, "Choose the sheet that you filled in.")
        sheet = await run_in_threadpool(
            read_filled_sheet, await file.read(), list(lots.values()), rfq=screen.rfq.id
        )
        if not sheet.bids:
            raise Refusal(Code.INVALID_REQUEST, 'The sheet has no prices; fill in "price".')
        review = await _review(screen, lots, sheet.bids)
    except Refusal as refusal:
        return screen.render("sheet.html", refusal, placed=0)
    note = "\n".join(sheet.remarks)
    return screen.render("sheet_review.html", review=review, note=note, skipped=sheet.skipped)


@router.post(RFQ + "/sheet/confirm")
async def confirm(screen: Screening) -> Response:
    try:
        count = await place(screen, await _lots(screen))
    except Refusal as refusal:
        return screen.render("sheet.html", refusal, placed=0)
    if screen.clock_lots == screen.rfq.lots:
        return screen.back(below=f"{PRICES}?sent=true")
    return screen.back(below=f"/sheet?placed={count}")


async def _lots(screen: Screen) -> dict[str, LotView]:
    return {lot.id: lot for lot in await views.views(screen.visit, screen.rfq.id, screen.rfq.lots)}


async def _review(screen: Screen, lots: Mapping[str, LotView], bids: Sequence[SheetBid]) -> Review:
    """A broken rule refuses the sheet, by its cell."""
    moves = {each.lot: each.move for each in bids}
    trial = await try_moves(screen.visit, screen.rfq.id, lots, moves)
    errors = [
        FieldError(field=f"{each.cell(error.field)} (lot {each.lot})", message=error.message)
        for each in bids
        if (refusal := trial.refusals.get(each.lot))
        for error in refusal.errors or [FieldError(field="", message=refusal.detail)]
    ]
    if errors:
        raise Refusal(Code.INVALID_REQUEST, str(errors[0]), errors)
    return Review(lots, moves, trial.slips)
