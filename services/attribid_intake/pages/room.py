"""One lot's room, and the supplier's history in it."""

from collections.abc import Mapping

from fastapi import Response

from attribid_intake.bids import queries as bids
from attribid_intake.correspondence import actions as correspondence
from attribid_intake.desk import SUPPLIERS, Visiting
from attribid_intake.pages import queries
from attribid_intake.pages.board import Board, level_rows
from attribid_intake.pages.screen import LOT, PRICES, SITE, Screen, Screening
from attribid_intake.pages.typed import Typed
from attribid_intake.proxies import actions as proxies
from attribid_intake.views import queries as views
from attribid_schemas import limits
from attribid_schemas.bids import Receipt
from attribid_schemas.problems import Refusal
from attribid_schemas.views import LotView
from attribid_store.paging import Paging
from attribid_web.downloads import download
from attribid_web.parameters import LotId, Paged, RfqId

router = SITE.router(SUPPLIERS)

_RECEIPTS_PER_PAGE = 25


@router.get(LOT)
async def room(screen: Screening, lot: LotId) -> Response:
    if lot in screen.clock_lots:
        return screen.back(below=f"{PRICES}#line-{screen.clock_lots.index(lot)}")
    view = await views.view(screen.visit, screen.rfq.id, lot)
    return await show_room(screen, view, screen.request.query_params)


@router.post(LOT)
async def edit(screen: Screening, lot: LotId) -> Response:
    """Back from the confirmation, or on to other bundles, with all that was typed."""
    view = await views.view(screen.visit, screen.rfq.id, lot)
    return await show_room(screen, view, screen.form, Typed(view, screen.form, None))


@router.get(LOT + "/view.json")
async def position(visit: Visiting, rfq: RfqId, lot: LotId) -> Response:
    """What the script works out margins and the suggested bid from."""
    view = await views.view(visit, rfq, lot)
    return Response(view.model_dump_json(), media_type="application/json")


@router.get(LOT + "/history")
async def history(screen: Screening, lot: LotId, paging: Paged) -> Response:
    view = await views.view(screen.visit, screen.rfq.id, lot)
    page = await screen.run(bids.history, lot, Paging(paging.cursor, _RECEIPTS_PER_PAGE))
    return screen.render("history.html", lot=view, page=page, paging=paging)


@router.get(LOT + "/receipts.json")
async def receipts(screen: Screening, lot: LotId) -> Response:
    found: list[Receipt] = []
    cursor = None
    while True:
        page = await screen.run(bids.history, lot, Paging(cursor, limits.PAGE_ITEMS))
        found += page.items
        if (cursor := page.next_cursor) is None:
            listed = ",\n".join(receipt.model_dump_json() for receipt in found)
            return download(f"[{listed}]\n".encode(), f"receipts-{lot}.json")


async def show_room(
    screen: Screen,
    lot: LotView,
    asked: Mapping[str, str],
    typed: Typed | None = None,
    refusal: Refusal | None = None,
) -> Response:
    """The room, its form holding what was ``typed``, or else ticked as the last bid was."""
    board = Board(lot, asked)
    if typed:
        kept = typed.kept
    else:
        offered = await queries.last_offered(screen.visit, lot)
        if not offered and not board.is_paged:
            offered = board.numbers
        kept = {f"offer{number}": "on" for number in offered if lot.phase == "bidding"}
    earlier = await queries.earlier_asks(screen.visit, lot)
    return screen.render(
        "room.html",
        refusal,
        lot=lot,
        board=board,
        levels=level_rows(lot),
        kept=kept,
        is_typed=typed is not None,
        elsewhere=_on_other_pages(board, kept),
        faults=typed.faults(refusal) if typed and refusal else [],
        earlier=lambda levels: earlier.get(frozenset(levels.items())),
        proxy=await screen.run(proxies.get, lot.id) if lot.proxy else None,
        news=(await screen.run(correspondence.clarifications, Paging(limit=1))).items,
        decimal_mark=screen.decimal_mark or "",
        signs=screen.currency_signs,
    )


def _on_other_pages(board: Board, kept: Mapping[str, str]) -> dict[str, str]:
    if not board.is_paged:
        return {}
    shown = {f"{field}{number}" for number in board.numbers for field in ("offer", "price")}
    return {name: value for name, value in kept.items() if name not in shown}
