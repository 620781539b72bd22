"""The list of RFQs, and one RFQ from its draft to its end."""

from collections.abc import AsyncIterable
from functools import partial

from fastapi import Depends, Request, Response
from fastapi.sse import EventSourceResponse, ServerSentEvent

from attribid_rfq.orders import queries as orders
from attribid_rfq.pages import history, progress, queries
from attribid_rfq.pages.forms import Form
from attribid_rfq.pages.paging import Leaf, PageNumber
from attribid_rfq.pages.site import SITE, page
from attribid_rfq.pages.terms import terms_page
from attribid_rfq.rfqs import queries as rfqs
from attribid_rfq.roles import READERS
from attribid_schemas.terms import LotStatus, RfqStatus
from attribid_store.paging import Paging
from attribid_web.backend import Backend
from attribid_web.calls import Call, PlainCall
from attribid_web.pages import live
from attribid_web.parameters import RfqId
from attribid_web.routes import hold_a_place

reads = SITE.router(READERS)

_RFQS_PER_PAGE, _LOTS_PER_PAGE = 50, 50


@reads.get("/")
def list_rfqs(
    request: Request, call: Call, status: RfqStatus | None = None, cursor: str | None = None
) -> Response:
    """The newest first."""
    found = call.run(rfqs.listing, Paging(cursor, _RFQS_PER_PAGE), status)
    return page(request, "rfqs.html", found=found, only_status=status, cursor=cursor)


@reads.get("/rfqs/{rfq}")
def show_rfq(
    request: Request,
    call: Call,
    rfq: RfqId,
    status: LotStatus | None = None,
    number: PageNumber = 1,
) -> Response:
    """A draft's terms; after that, how the lots stand."""
    return overview(request, call, rfq, None, status, number)


@reads.get(
    "/rfqs/{rfq}/changes", response_class=EventSourceResponse, dependencies=[Depends(hold_a_place)]
)
async def follow_rfq(request: Request, rfq: RfqId) -> AsyncIterable[ServerSentEvent]:
    """Tell the RFQ's pages when to fetch themselves again."""
    fingerprint = partial(queries.fingerprint, Backend.of(request).pool, rfq)
    async for event in live.changes(request, rfq, fingerprint):
        yield event


def overview(
    request: Request,
    call: PlainCall,
    rfq: str,
    form: Form | None,
    status: str | None = None,
    number: int = 1,
) -> Response:
    """The RFQ's page, also for showing one of its forms refused."""
    head = call.run(queries.heading, rfq)
    if head.rfq.published_at is None:
        return terms_page(request, call, rfq, form, number)
    lines = call.run(queries.lot_lines, head.rfq)
    chosen = [line for line in lines if status in (None, line.lot.status)]
    leaf = Leaf(number, _LOTS_PER_PAGE, len(chosen))
    return page(
        request,
        "award.html" if head.rfq.ended_at else "rfq.html",
        form,
        head=head,
        lines=chosen[leaf.start : leaf.end],
        running=[line for line in lines if line.lot.phase],
        leaf=leaf,
        only_status=status,
        sums=progress.sums(lines),
        replies=progress.supplier_progress([line.lot for line in lines], list(head.names)),
        chart=call.run(history.spend_chart, head.rfq, lines),
        flagged=progress.flagged(lines),
        winners=progress.by_winner(lines),
        orders=call.run(orders.listing, rfq).items if head.rfq.ended_at else [],
    )
