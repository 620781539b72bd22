"""The page on which a supplier sets its lowest prices, so that it need not attend the rounds."""

from collections.abc import Sequence

from fastapi import Response

from attribid_intake.clock.form import ClockForm
from attribid_intake.clock.lines import Line
from attribid_intake.clock.lowest import limits_of, put_all, read_lowest
from attribid_intake.clock.pages import load_lines
from attribid_intake.context import SUPPLIERS
from attribid_intake.pages.frame import PRICES, RFQ, SITE, CurrentPage, RfqPage
from attribid_intake.proxies import actions as proxies
from attribid_schemas.problems import Code, Refusal

router = SITE.router(SUPPLIERS)

_LOWEST = PRICES + "/lowest"


@router.get(RFQ + _LOWEST)
async def lowest_prices(page: CurrentPage) -> Response:
    return _show(page, await load_lines(page), ClockForm(page.form))


@router.post(RFQ + _LOWEST)
async def set_lowest_prices(page: CurrentPage) -> Response:
    lines, form = await load_lines(page), ClockForm(page.form)
    step = page.form.values.get("step")
    if step == "change":
        return _show(page, lines, form)
    try:
        chosen = read_lowest(form, lines)
        warnings = {
            each.line.lot.id: warning for each, price in chosen if (warning := each.warning(price))
        }
        if step != "confirm" or (warnings and "confirm_jump" not in page.form.values):
            lots = {line.lot.id: line.lot for line in lines}
            return page.render(
                "clock/lowest_review.html",
                chosen=chosen,
                warnings=warnings,
                lots=lots,
                carried=form.values,
            )
        await page.run(put_all, {each.line.lot.id: each.request(price) for each, price in chosen})
    except Refusal as refusal:
        return _show(page, lines, form, refusal)
    return page.back(below=PRICES)


@router.post(RFQ + _LOWEST + "/withdraw")
async def withdraw(page: CurrentPage) -> Response:
    lot = page.form.values.get("lot", "")
    if lot not in page.clock_lots:
        raise Refusal(Code.NOT_FOUND, "This RFQ has no such lot.")
    await page.run(proxies.withdraw, lot)
    return _show(page, await load_lines(page), ClockForm(page.form))


def _show(
    page: RfqPage, lines: Sequence[Line], form: ClockForm, refusal: Refusal | None = None
) -> Response:
    limits = limits_of(lines)
    settable = {limit.line.number for limit in limits}
    return page.render(
        "clock/lowest.html",
        refusal,
        limits=limits,
        later=[each for each in lines if each.lot.my_move == "bid" and each.number not in settable],
        kept=form.values,
        faults=form.listed_faults(),
    )
