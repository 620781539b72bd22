"""An RFQ's terms, rules, files and lots; the reply to its invitation; the stream of its changes."""

from collections.abc import AsyncIterable
from typing import Annotated

from fastapi import Depends, Query, Request, Response
from fastapi.sse import EventSourceResponse, ServerSentEvent

from attribid_intake.correspondence import actions
from attribid_intake.desk import SUPPLIERS, Visiting
from attribid_intake.pages import queries
from attribid_intake.pages.screen import PRICES, RFQ, SITE, Screen, Screening
from attribid_intake.views import queries as views
from attribid_schemas.correspondence import ReplyRequest
from attribid_schemas.problems import Refusal
from attribid_schemas.reading import validate
from attribid_store.paging import Paging
from attribid_web.downloads import download
from attribid_web.pages import live
from attribid_web.parameters import AttachmentId, Paged, RfqId
from attribid_web.routes import hold_a_place

router = SITE.router(SUPPLIERS)


@router.get(RFQ)
async def overview(screen: Screening, paging: Paged, awaited: bool = False) -> Response:
    if screen.clock_lots == screen.rfq.lots:
        return screen.back(below=PRICES)
    return await _show(screen, paging, awaited)


@router.post(RFQ + "/reply")
async def reply(screen: Screening) -> Response:
    reason = screen.form.get("reason", "")
    answer = {"accept": screen.form.get("answer") != "decline", "reason": reason.strip() or None}
    try:
        await screen.run(actions.reply, validate(ReplyRequest, answer))
    except Refusal as refusal:
        return await _show(screen, Paging(), False, refusal, reason)
    return screen.back()


@router.get(RFQ + "/files/{attachment}")
async def attachment_file(screen: Screening, attachment: AttachmentId) -> Response:
    row = await screen.run(actions.attachment, attachment)
    return download(row.data, row.name)


@router.get(
    RFQ + "/changes", response_class=EventSourceResponse, dependencies=[Depends(hold_a_place)]
)
async def changes(
    request: Request,
    visit: Visiting,
    rfq: RfqId,
    lot: Annotated[str | None, Query(pattern=r"^[^\x00]*$")] = None,
) -> AsyncIterable[ServerSentEvent]:
    async for event in live.changes(request, rfq, lambda: queries.fingerprint(visit, rfq, lot)):
        yield event


async def _show(
    screen: Screen, paging: Paging, awaited: bool, refusal: Refusal | None = None, reason: str = ""
) -> Response:
    visit, rfq = screen.visit, screen.rfq
    lots = await views.page(visit, rfq.id, paging, awaited)
    return screen.render(
        "overview.html",
        refusal,
        reason=reason,
        lots=lots,
        paging=paging,
        awaited=awaited,
        # The rules are told of the lots in sight, and a filter may leave none.
        samples=lots.items or await views.views(visit, rfq.id, rfq.lots[:1]),
        closing=await queries.closing_next(visit, rfq.id) if rfq.in_step else None,
        tally=await queries.tally(visit, rfq.id),
        files=(await screen.run(actions.attachments)).items,
        news=(await screen.run(actions.clarifications, Paging(limit=1))).items,
    )
