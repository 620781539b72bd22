"""The list of RFQs, and one RFQ from its draft to its end."""

from collections.abc import AsyncIterable
from functools import partial

from fastapi import Depends, Request, Response
from fastapi.sse import EventSourceResponse, ServerSentEvent

from attribid_rfq.orders import queries as orders
from attribid_rfq.pages import standing
from attribid_rfq.pages.forms import Form, Sent
from attribid_rfq.pages.paging import Leaf, PageNumber
from attribid_rfq.pages.site import SITE, go, page, rfq_path
from attribid_rfq.rfqs import actions, queries
from attribid_rfq.roles import BUYERS, READERS
from attribid_schemas.results import Rfq
from attribid_schemas.terms import LotStatus, RfqStatus
from attribid_store.paging import Paging
from attribid_web.backend import Backend
from attribid_web.calls import Call, PlainCall
from attribid_web.pages import live
from attribid_web.parameters import RfqId
from attribid_web.routes import hold_a_place

writes = SITE.router(BUYERS)
reads = SITE.router(READERS)

_RFQS_PER_PAGE, _TERMS_PER_PAGE = 50, 20


@reads.get("/")
def list_rfqs(
    request: Request, call: Call, status: RfqStatus | None = None, cursor: str | None = None
) -> Response:
    """The newest first."""
    found = call.run(queries.listing, Paging(cursor, _RFQS_PER_PAGE), status)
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


@reads.get("/rfqs/{rfq}/terms")
def show_terms(request: Request, call: Call, rfq: RfqId, number: PageNumber = 1) -> Response:
    """The settings and the lots, as they were read."""
    return _terms(request, call, call.run(standing.heading, rfq), None, number)


@reads.get(
    "/rfqs/{rfq}/changes", response_class=EventSourceResponse, dependencies=[Depends(hold_a_place)]
)
async def follow_rfq(request: Request, rfq: RfqId) -> AsyncIterable[ServerSentEvent]:
    """Tell the RFQ's pages when to fetch themselves again."""
    fingerprint = partial(standing.fingerprint, Backend.of(request).pool, rfq)
    async for event in live.changes(request, rfq, fingerprint):
        yield event


@writes.post("/rfqs/{rfq}/open")
def open_rfq(call: Call, form: Sent, rfq: RfqId) -> Response:
    """Open a draft, or schedule it."""
    with form:
        form.once(Rfq, actions.open_rfq, rfq)
        return go(rfq_path(rfq))
    return overview(form.request, call, rfq, form)


def overview(
    request: Request,
    call: PlainCall,
    rfq: str,
    form: Form | None,
    status: str | None = None,
    number: int = 1,
) -> Response:
    """The RFQ's page, also for showing one of its forms refused."""
    head = call.run(standing.heading, rfq)
    if head.rfq.published_at is None:
        return _terms(request, call, head, form, number)
    lines, leaf = call.run(standing.lot_lines, head, status, number)
    is_awarded = head.rfq.ended_at is not None and "awarded" in head.counts
    return page(
        request,
        "rfq.html",
        form,
        head=head,
        lines=lines,
        leaf=leaf,
        only_status=status,
        totals=call.run(standing.totals, rfq) if is_awarded else None,
        orders=call.run(orders.listing, rfq).items if is_awarded else [],
    )


def _terms(
    request: Request, call: PlainCall, head: standing.Heading, form: Form | None, number: int
) -> Response:
    terms = call.run(queries.get, head.rfq.id)
    leaf = Leaf(number, _TERMS_PER_PAGE, len(terms.lots))
    return page(request, "terms.html", form, head=head, terms=terms, leaf=leaf)
