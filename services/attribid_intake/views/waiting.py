"""Long polls and event streams. Neither holds a database connection while it waits."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import AbstractContextManager, nullcontext

from attribid_intake.context import SupplierContext
from attribid_intake.views import queries
from attribid_schemas.terms import ENDED
from attribid_schemas.views import LotView
from attribid_store.access.keys import confirm
from attribid_store.paging import Paging
from attribid_store.redis.watcher import Watch


async def next_view(
    context: SupplierContext,
    rfq: str,
    lot: str,
    after_round: int | None,
    after_revision: int | None,
    wait_seconds: float,
) -> LotView:
    """Return the lot when it passes that round or revision, when it ends, or after the wait."""
    until = asyncio.get_running_loop().time() + wait_seconds
    with _place(context, wait_seconds), context.service.backend.watcher.watch(rfq, lot) as watch:
        while True:
            view = await queries.view(context, rfq, lot)
            seen = ((view.round, after_round), (view.revision, after_revision))
            is_news = [now > before for now, before in seen if before is not None]
            if any(is_news or [True]) or view.status in ENDED or not wait_seconds:
                return view
            if not await watch.changed(until):
                wait_seconds = 0


async def next_page(
    context: SupplierContext, rfq: str, paging: Paging, awaited: bool, wait_seconds: float
) -> queries.ViewPage:
    """Return the page as soon as it has a lot, when the RFQ ends, or after the wait."""
    until = asyncio.get_running_loop().time() + wait_seconds
    with _place(context, wait_seconds), context.service.backend.watcher.watch(rfq) as watch:
        while True:
            page = await queries.page(context, rfq, paging, awaited)
            if page.views or page.rfq_has_ended or not await watch.changed(until):
                return page


async def lot_stream(context: SupplierContext, rfq: str, lot: str) -> AsyncIterator[LotView]:
    """The lot now and after each change, until it ends."""
    revision = None
    with context.service.backend.watcher.watch(rfq, lot) as watch:
        while True:
            view = await queries.view(context, rfq, lot)
            if view.revision != revision:
                revision = view.revision
                yield view
            if view.status in ENDED or not await _has_news(context, watch):
                return


async def rfq_stream(context: SupplierContext, rfq: str) -> AsyncIterator[LotView]:
    """Every lot now and after each change, until the RFQ ends."""
    sent: dict[str, int] = {}
    with context.service.backend.watcher.watch(rfq) as watch:
        while True:
            ended = await queries.has_ended(context, rfq)
            current = await queries.revisions(context, rfq)
            if changed := [lot for lot, revision in current.items() if sent.get(lot) != revision]:
                for view in await queries.views(context, rfq, changed):
                    sent[view.id] = view.revision
                    yield view
            if ended or not await _has_news(context, watch):
                return


async def _has_news(context: SupplierContext, watch: Watch) -> bool:
    """Wait for a change. A stream can last for days, so its key is checked again each time."""
    if changed := await watch.changed():
        await confirm(context.service.backend.pool, context.caller)
    return changed


def _place(context: SupplierContext, wait_seconds: float) -> AbstractContextManager[None]:
    throttle = context.service.backend.throttle
    return throttle.wait(context.caller.key_id) if wait_seconds else nullcontext()
