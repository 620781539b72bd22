"""``/v1/supplier/rfqs/{rfq}/lots``, and the event streams."""

import contextlib
from collections.abc import AsyncIterable
from functools import lru_cache
from typing import Annotated, Any

import orjson
from fastapi import Depends, Query, Response
from fastapi.datastructures import QueryParams
from fastapi.sse import EventSourceResponse
from pydantic import BaseModel

from attribid_intake.context import SUPPLIERS, CurrentSupplier, context_of
from attribid_intake.views import queries, waiting
from attribid_schemas.base import Page
from attribid_schemas.problems import Refusal
from attribid_schemas.views import LotView
from attribid_store.database.pool import DatabaseDown
from attribid_store.paging import Paging
from attribid_web.parameters import Cursor, Limit, LotId, RfqId, Wait
from attribid_web.routes import api_router, hold_a_place
from attribid_web.shortcuts import JsonBytes, PlainRequest, Shortcut

router = api_router("lots", SUPPLIERS)


class _ListQuery(BaseModel, extra="forbid"):
    awaited: Annotated[bool, Query(description="Only lots that wait for your answer.")] = False
    wait: Wait = 0
    cursor: Cursor = None
    limit: Limit = Paging.limit


@router.get("/v1/supplier/rfqs/{rfq}/lots", response_model=Page[LotView])
async def list_lots(
    context: CurrentSupplier, rfq: RfqId, asked: Annotated[_ListQuery, Query()]
) -> Response:
    """Your view of each lot. With `awaited` and `wait`, this waits for your next turn."""
    paging = Paging(asked.cursor, asked.limit)
    page = await waiting.next_page(context, rfq, paging, asked.awaited, asked.wait)
    cursor = orjson.dumps(page.next_cursor)
    return JsonBytes(b'{"items":[%s],"next_cursor":%s}' % (b",".join(page.views), cursor))


def _read_list(request: PlainRequest) -> list[Any]:
    return [context_of(request.app, request.caller), *request.ids, _list_query(request.query)]


@lru_cache(64)
def _list_query(query: bytes) -> _ListQuery:
    return _ListQuery.model_validate(dict(QueryParams(query)))


shortcuts = [Shortcut.to(router, list_lots, _read_list)]


@router.get("/v1/supplier/rfqs/{rfq}/lots/{lot}")
async def get_lot(
    context: CurrentSupplier,
    rfq: RfqId,
    lot: LotId,
    after_round: Annotated[int | None, Query(ge=0, description="Wait for a later round.")] = None,
    after_revision: Annotated[int | None, Query(ge=0, description="Wait for any change.")] = None,
    wait: Wait = 0,
) -> LotView:
    """Your view of a lot. With `wait`, this is a long poll that also returns if the lot ends."""
    return await waiting.next_view(context, rfq, lot, after_round, after_revision, wait)


# A stream's status is sent before its first item, so access is checked in a dependency.
async def _may_see_lot(context: CurrentSupplier, rfq: RfqId, lot: LotId) -> None:
    await queries.snapshot(context, rfq, lot)


async def _may_see_rfq(context: CurrentSupplier, rfq: RfqId) -> None:
    await queries.require_access(context, rfq)


@router.get(
    "/v1/supplier/rfqs/{rfq}/lots/{lot}/events",
    response_class=EventSourceResponse,
    dependencies=[Depends(hold_a_place), Depends(_may_see_lot)],
)
async def stream_lot(context: CurrentSupplier, rfq: RfqId, lot: LotId) -> AsyncIterable[LotView]:
    """Server-sent events: your view now and after each change. If it stops early, reconnect."""
    with contextlib.suppress(DatabaseDown, Refusal):
        async for view in waiting.lot_stream(context, rfq, lot):
            yield view


@router.get(
    "/v1/supplier/rfqs/{rfq}/events",
    response_class=EventSourceResponse,
    dependencies=[Depends(hold_a_place), Depends(_may_see_rfq)],
)
async def stream_rfq(context: CurrentSupplier, rfq: RfqId) -> AsyncIterable[LotView]:
    """Server-sent events for all lots on one connection. If it stops early, reconnect."""
    with contextlib.suppress(DatabaseDown, Refusal):
        async for view in waiting.rfq_stream(context, rfq):
            yield view
