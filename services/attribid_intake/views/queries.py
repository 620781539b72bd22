"""Reading lots as one supplier sees them. Each read is one statement, so it is consistent."""

import json
from collections.abc import Sequence
from typing import NamedTuple, cast

from asyncpg import Record
from starlette.concurrency import run_in_threadpool

from attribid_engine import load_state
from attribid_engine.wire import Auction, Positions
from attribid_intake.context import Service, Snapshot, SupplierContext
from attribid_intake.views.documents import ViewRow, signed_view
from attribid_schemas.views import LotView
from attribid_store.access.credentials import visible_move
from attribid_store.access.keys import unknown_key
from attribid_store.access.signing_keys import CURRENT_KEY_ID
from attribid_store.paging import Paging
from attribid_store.unit_of_work import Store
from attribid_usecases.lookups import no_such_lot, not_for_supplier

_LOTS = f"""
    SELECT l.pk, l.rfq_id, l.id, l.position, l.status, l.revision, l.state, l.closes_at,
           $2 = ANY (l.awaited) AS awaited, $2 = ANY (l.departed) AS departed,
           $2 = ANY (l.proxied) AS proxy, clock_timestamp() AS now,
           i.terms ->> 'currency' AS currency,
           l.in_grace, l.commitment, l.chain_head, {CURRENT_KEY_ID} AS key_id,
           b.bid AS my_bid, b.received_at, b.credential,
           CASE WHEN b.pk IS NULL THEN true ELSE {visible_move("b", "$3")} END AS visible
    FROM lots l JOIN invitations i ON i.rfq_id = l.rfq_id AND i.supplier_id = $2
    LEFT JOIN LATERAL (
        SELECT pk, bid, received_at, credential FROM bids
        WHERE lot_pk = l.pk AND round = l.round AND supplier_id = $2 AND NOT voided
        ORDER BY pk DESC LIMIT 1
    ) b ON true
    WHERE l.rfq_id = $1 AND l.revision > 0
"""
_ONE = _LOTS + " AND l.id = $4"
_SOME = _LOTS + " AND l.id = ANY ($4::text[]) ORDER BY l.position"
_RFQ = """
    SELECT r.ended_at IS NOT NULL AS ended,
           EXISTS (SELECT FROM api_keys WHERE id = $3 AND revoked_at IS NOT NULL) AS revoked
    FROM rfqs r JOIN invitations i ON i.rfq_id = r.id AND i.supplier_id = $2
    WHERE r.id = $1 AND r.published_at IS NOT NULL
"""
_PAGE = f"""
    WITH rfq AS MATERIALIZED ({_RFQ})
    SELECT * FROM rfq LEFT JOIN (
        {_LOTS} AND l.position >= $4 AND (NOT $5 OR (l.status = 'open' AND $2 = ANY (l.awaited)))
        ORDER BY l.position LIMIT $6
    ) lots ON true ORDER BY position
"""
_REVISIONS = "SELECT id, revision FROM lots WHERE rfq_id = $1"


class ViewPage(NamedTuple):
    """A page of signed views, each as JSON."""

    views: list[bytes]
    next_cursor: str | None
    rfq_has_ended: bool


async def snapshot(context: SupplierContext, rfq: str, lot: str) -> Snapshot:
    """The lot as it is now, if the supplier may see it."""
    return (await _snapshots(context.service, await _one(context, rfq, lot)))[0]


async def snapshots(context: SupplierContext, rfq: str, lots: Sequence[str]) -> dict[str, Snapshot]:
    """Those of these lots that the supplier may see, as they are now."""
    rows = await _fetch(context, _SOME, rfq, lots)
    return {lot.auction.spec.id: lot for lot in await _snapshots(context.service, rows)}


async def view(context: SupplierContext, rfq: str, lot: str) -> LotView:
    """The supplier's view of one lot."""
    return (await _views(context, await _one(context, rfq, lot)))[0]


async def views(context: SupplierContext, rfq: str, lots: Sequence[str]) -> list[LotView]:
    """The supplier's views of these lots."""
    return await _views(context, await _fetch(context, _SOME, rfq, lots))


async def page(context: SupplierContext, rfq: str, paging: Paging, awaited: bool) -> ViewPage:
    """The RFQ's lots in the buyer's order, or only those that wait for this supplier."""
    rows = await _fetch(context, _PAGE, rfq, paging.after_number, awaited, paging.limit + 1)
    ended = _has_ended(rows)
    cursor = paging.cursor_after(rows, lambda row: row["position"] + 1)
    lots = rows[: paging.limit] if rows[0]["pk"] else []
    return ViewPage(await _signed_views(context, lots), cursor, ended)


async def require_access(context: SupplierContext, rfq: str) -> None:
    """Refuse a supplier that may not see the RFQ, and a revoked key."""
    await has_ended(context, rfq)


async def has_ended(context: SupplierContext, rfq: str) -> bool:
    """Whether the RFQ has ended. It refuses what ``require_access`` refuses."""
    return _has_ended(await _fetch(context, _RFQ, rfq))


async def revisions(context: SupplierContext, rfq: str) -> dict[str, int]:
    """Each lot's revision."""
    rows = await context.service.backend.pool.fetch(_REVISIONS, rfq)
    return {row["id"]: row["revision"] for row in rows}


async def _fetch(context: SupplierContext, query: str, rfq: str, *more: object) -> list[Record]:
    fetch = context.service.backend.pool.fetch
    return await fetch(query, rfq, context.supplier, context.caller.credential, *more)


async def _one(context: SupplierContext, rfq: str, lot: str) -> list[Record]:
    if rows := await _fetch(context, _ONE, rfq, lot):
        return rows
    raise no_such_lot()


def _has_ended(rows: Sequence[Record]) -> bool:
    if not rows:
        raise not_for_supplier()
    if rows[0]["revoked"]:
        raise unknown_key()
    return bool(rows[0]["ended"])


async def _views(context: SupplierContext, rows: Sequence[Record]) -> list[LotView]:
    return [LotView.model_validate_json(each) for each in await _signed_views(context, rows)]


async def _signed_views(context: SupplierContext, rows: Sequence[Record]) -> list[bytes]:
    if not rows:
        return []
    snapshots = await _snapshots(context.service, rows)
    signer = await context.service.signer(rows[0]["key_id"])
    return [
        signed_view(context.supplier, cast(ViewRow, row), lot, signer)
        for row, lot in zip(rows, snapshots, strict=True)
    ]


async def _snapshots(service: Service, rows: Sequence[Record]) -> list[Snapshot]:
    known = [service.recall(row["rfq_id"], row["id"]) for row in rows]
    auctions = {}
    if missing := [row["pk"] for row, lot in zip(rows, known, strict=True) if lot is None]:
        auctions = await run_in_threadpool(_load, service.backend.store, missing)
    found = []
    for row, lot in zip(rows, known, strict=True):
        if lot is None or lot.revision != row["revision"]:
            auction = lot.auction if lot else auctions[row["pk"]]
            positions = lot.positions if lot else Positions(auction)
            state = row["state"] and load_state(auction.terms, json.loads(row["state"]))
            lot = Snapshot(
                row["pk"], row["rfq_id"], row["status"], row["revision"], auction, positions, state
            )
            service.remember(lot)
        found.append(lot)
    return found


def _load(store: Store, pks: Sequence[int]) -> dict[int, Auction]:
    with store.work() as work:
        return store.auctions.load(work.session, pks)
