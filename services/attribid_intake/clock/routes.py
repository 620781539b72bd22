"""The page of a supplier's clock lots. Its answers are shown back before they bind."""

from collections.abc import Sequence

from fastapi import Response

from attribid_intake.clock.form import ClockForm, sent_fields
from attribid_intake.clock.lines import Line, lines_of
from attribid_intake.clock.situation import Situation
from attribid_intake.correspondence import actions as correspondence
from attribid_intake.desk import SUPPLIERS
from attribid_intake.pages import queries
from attribid_intake.pages.placing import Review, place
from attribid_intake.pages.screen import PRICES, RFQ, SITE, Screen, Screening
from attribid_intake.pages.trial import try_moves
from attribid_intake.views import queries as views
from attribid_schemas.currencies import MINOR_UNIT_DECIMALS
from attribid_schemas.problems import Code, Refusal
from attribid_store.paging import Paging

router = SITE.router(SUPPLIERS)

#: A line lists the supplier's prices of this many rounds. Its history page has them all.
_ROUNDS_SHOWN = 8


@router.get(RFQ + PRICES)
async def prices(screen: Screening, sent: bool = False) -> Response:
    if not screen.clock_lots:
        return screen.back()
    return await _show(screen, await load_lines(screen), sent=sent)


@router.post(RFQ + PRICES)
async def edit(screen: Screening) -> Response:
    """Back from the confirmation, with all that was typed."""
    return await _show(screen, await load_lines(screen), ClockForm(screen.form, None))


@router.post(RFQ + PRICES + "/review")
async def review(screen: Screening) -> Response:
    lines, form = await load_lines(screen), ClockForm(screen.form, screen.decimal_mark)
    lots = {line.lot.id: line.lot for line in lines}
    try:
        moves = form.moves(lines)
        trial = await try_moves(screen.visit, screen.rfq.id, lots, moves)
        for line in lines:
            if refusal := trial.refusals.get(line.lot.id):
                form.refuse(line, refusal)
        form.require_no_faults()
    except Refusal as refusal:
        return await _show(screen, lines, form, refusal)
    return screen.render(
        "clock/review.html",
        situation=Situation(lines),
        review=Review(lots, moves, trial.slips),
        carried=form.fields,
    )


@router.post(RFQ + PRICES + "/confirm")
async def confirm(screen: Screening) -> Response:
    try:
        await place(screen, {line.lot.id: line.lot for line in await load_lines(screen)})
    except Refusal as refusal:
        return await _show(screen, await load_lines(screen), ClockForm(screen.form, None), refusal)
    return screen.back(below=f"{PRICES}?sent=true")


async def load_lines(screen: Screen) -> list[Line]:
    """The supplier's clock lots as they are now."""
    visit, rfq = screen.visit, screen.rfq
    if not screen.clock_lots:
        raise Refusal(Code.NOT_FOUND, "This RFQ has no such page. Open your invitation link.")
    lots = await views.views(visit, rfq.id, screen.clock_lots)
    moves = await queries.own_moves(visit, rfq.id, screen.clock_lots, _ROUNDS_SHOWN)
    return lines_of(lots, rfq, moves)


async def _show(
    screen: Screen,
    lines: Sequence[Line],
    form: ClockForm | None = None,
    refusal: Refusal | None = None,
    *,
    sent: bool = False,
) -> Response:
    rfq, situation = screen.rfq, Situation(lines)
    is_mixed = len(lines) < len(rfq.lots)
    waiting = (await queries.tally(screen.visit, rfq.id)).awaited if is_mixed else 0
    return screen.render(
        "clock/prices.html",
        refusal,
        situation=situation,
        kept=form.kept(lines) if form else sent_fields(lines, screen.decimal_mark),
        is_typed=form is not None,
        faults=form.faults if form else [],
        sent=sent,
        others_waiting=max(0, waiting - len(situation.waiting)),
        decimal_mark=screen.decimal_mark or "",
        signs=screen.currency_signs,
        total_decimals=MINOR_UNIT_DECIMALS[rfq.currency],
        files=(await screen.run(correspondence.attachments)).items,
        news=(await screen.run(correspondence.clarifications, Paging(limit=1))).items,
        reason="",
    )
