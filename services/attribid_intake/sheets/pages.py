"""The pages on which a supplier downloads a bid sheet, uploads it, and confirms its bids."""

from collections.abc import Mapping, Sequence

from fastapi import Response
from starlette.concurrency import run_in_threadpool

from attribid_formats.sheets import Form, SheetBid, read_filled_sheet, write_bid_sheet
from attribid_intake.bids.dry_run import try_moves
from attribid_intake.bids.review import Review, place
from attribid_intake.context import SUPPLIERS
from attribid_intake.pages.frame import PRICES, RFQ, SITE, CurrentPage, RfqPage
from attribid_intake.views import queries as views
from attribid_schemas.problems import Code, FieldError, Refusal
from attribid_schemas.views import LotView
from attribid_web.downloads import download

router = SITE.router(SUPPLIERS)


@router.get(RFQ + "/sheet")
async def sheet_page(page: CurrentPage, placed: int = 0) -> Response:
    return page.render("sheets/sheet.html", placed=placed)


@router.get(RFQ + "/sheet/bids.{form}")
async def blank_sheet(page: CurrentPage, form: Form) -> Response:
    lots, rfq = list((await _lots(page)).values()), page.rfq.id
    data = await run_in_threadpool(write_bid_sheet, lots, form, rfq=rfq)
    return download(data, f"bids-{rfq}-round-{max(lot.round for lot in lots)}.{form}")


@router.post(RFQ + "/sheet")
async def upload(page: CurrentPage) -> Response:
    lots = await _lots(page)
    try:
        if not page.files:
            raise Refusal(Code.INVALID_REQUEST, "Choose the sheet that you filled in.")
        sheet = await run_in_threadpool(
            read_filled_sheet, page.files[0][1], list(lots.values()), rfq=page.rfq.id
        )
        if not sheet.bids:
            raise Refusal(Code.INVALID_REQUEST, 'The sheet has no prices; fill in "price".')
        review = await _review(page, lots, sheet.bids)
    except Refusal as refusal:
        return page.render("sheets/sheet.html", refusal, placed=0)
    note = "\n".join(sheet.remarks)
    return page.render("sheets/review.html", review=review, note=note, skipped=sheet.skipped)


@router.post(RFQ + "/sheet/confirm")
async def confirm(page: CurrentPage) -> Response:
    try:
        count = await place(page, await _lots(page))
    except Refusal as refusal:
        return page.render("sheets/sheet.html", refusal, placed=0)
    if page.clock_lots == page.rfq.lots:
        return page.back(below=f"{PRICES}?sent=true")
    return page.back(below=f"/sheet?placed={count}")


async def _lots(page: RfqPage) -> dict[str, LotView]:
    return {lot.id: lot for lot in await views.views(page.context, page.rfq.id, page.rfq.lots)}


async def _review(page: RfqPage, lots: Mapping[str, LotView], bids: Sequence[SheetBid]) -> Review:
    """A broken rule refuses the sheet, by its cell."""
    moves = {each.lot: each.move for each in bids}
    checked = await try_moves(page.context, page.rfq.id, lots, moves)
    errors = [
        FieldError(field=f"{each.cell(error.field)} (lot {each.lot})", message=error.message)
        for each in bids
        if (refusal := checked.refusals.get(each.lot))
        for error in refusal.errors or [FieldError(field="", message=refusal.detail)]
    ]
    if errors:
        raise Refusal(Code.INVALID_REQUEST, str(errors[0]), errors)
    return Review(lots, moves, checked.warnings)
