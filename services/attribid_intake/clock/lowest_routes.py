"""The page on which a supplier sets its lowest prices, so that it need not attend the rounds."""

from collections.abc import Sequence

from fastapi import Response

from attribid_intake.clock.form import ClockForm
from attribid_intake.clock.lines import Line
from attribid_intake.clock.lowest import limits_of, put_all, read_lowest
from attribid_intake.clock.routes import load_lines
from attribid_intake.desk import SUPPLIERS
from attribid_intake.pages.screen import PRICES, RFQ, SITE, Screen, Screening
from attribid_intake.proxies import actions as proxies
from attribid_schemas.problems import Code, Refusal

router = SITE.router(SUPPLIERS)

_LOWEST = PRICES + "/lowest"


@router.get(RFQ + _LOWEST)
async def lowest_prices(screen: Screening) -> Response:
    return _show(screen, await load_lines(screen), ClockForm({}, None))


@router.post(RFQ + _LOWEST)
async def set_lowest_prices(screen: Screening) -> Response:
    lines, form = await load_lines(screen), ClockForm(screen.form, screen.decimal_mark)
    step = screen.form.get("step")
    if step == "change":
        return _show(screen, lines, form)
    try:
        chosen = read_lowest(form, lines)
        slips = {each.line.lot.id: slip for each, price in chosen if (slip := each.slip(price))}
        if step != "confirm" or (slips and "confirm_jump" not in screen.form):
            lots = {line.lot.id: line.lot for line in lines}
            return screen.render(
                "clock/lowest_review.html",
                chosen=chosen,
                slips=slips,
                lots=lots,
                carried=form.fields,
            )
        await screen.run(put_all, {each.line.lot.id: each.request(price) for each, price in chosen})
    except Refusal as refusal:
        return _show(screen, lines, form, refusal)
    return screen.back(below=PRICES)


@router.post(RFQ + _LOWEST + "/withdraw")
async def withdraw(screen: Screening) -> Response:
    lot = screen.form.get("lot", "")
    if lot not in screen.clock_lots:
        raise Refusal(Code.NOT_FOUND, "This RFQ has no such lot.")
    await screen.run(proxies.withdraw, lot)
    return _show(screen, await load_lines(screen), ClockForm(screen.form, None))


def _show(
    screen: Screen, lines: Sequence[Line], form: ClockForm, refusal: Refusal | None = None
) -> Response:
    limits = limits_of(lines)
    settable = {limit.line.number for limit in limits}
    return screen.render(
        "clock/lowest.html",
        refusal,
        limits=limits,
        later=[each for each in lines if each.lot.my_move == "bid" and each.number not in settable],
        kept=form.fields,
        faults=form.faults,
    )
