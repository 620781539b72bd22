"""Handing costs to the proxy, and taking them back."""

from collections.abc import Sequence

from fastapi import Response

from attribid_intake.desk import SUPPLIERS
from attribid_intake.pages.board import BUNDLES_PER_PAGE, level_rows, rows_of
from attribid_intake.pages.screen import LOT, SITE, Screen, Screening
from attribid_intake.pages.typed import Fault, Typed
from attribid_intake.proxies import actions
from attribid_intake.views import queries as views
from attribid_schemas.problems import Refusal
from attribid_schemas.views import LotView
from attribid_web.parameters import LotId

router = SITE.router(SUPPLIERS)


@router.get(LOT + "/proxy")
async def proxy_form(screen: Screening, lot: LotId) -> Response:
    """For a browser without scripts. With them, the room's own costs are handed over."""
    view = await views.view(screen.visit, screen.rfq.id, lot)
    return _form(screen, view, {"sealed_round": "on"})


@router.post(LOT + "/proxy")
async def hand_over(screen: Screening, lot: LotId) -> Response:
    view = await views.view(screen.visit, screen.rfq.id, lot)
    typed, step = Typed(view, screen.form, screen.decimal_mark), screen.form.get("step")
    sent = {name: text for name, text in screen.form.items() if name not in ("csrf", "step")}
    if step == "change":
        return _form(screen, view, sent)
    try:
        request = typed.proxy()
        if step != "confirm" and request.costs:
            return screen.render("proxy_review.html", lot=view, proxy=request, carried=sent)
        await screen.run(actions.put, lot, request)
    except Refusal as refusal:
        return _form(screen, view, sent, refusal, typed.faults(refusal))
    return screen.back(lot)


@router.post(LOT + "/proxy/withdraw")
async def withdraw(screen: Screening, lot: LotId) -> Response:
    await screen.run(actions.withdraw, lot)
    return screen.back(lot)


def _form(
    screen: Screen,
    lot: LotView,
    kept: dict[str, str],
    refusal: Refusal | None = None,
    faults: Sequence[Fault] = (),
) -> Response:
    bundles = rows_of(lot) if lot.priced_by_bundle else []
    if len(bundles) > BUNDLES_PER_PAGE:
        bundles = [row for row in bundles if kept.get(f"bundle{row.number}")]
    return screen.render(
        "proxy.html",
        refusal,
        lot=lot,
        levels=level_rows(lot),
        bundles=bundles,
        kept=kept,
        faults=faults,
    )
