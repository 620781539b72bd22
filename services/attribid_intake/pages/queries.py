"""What the pages need beyond the API's views. Nothing here depends on a rival's bid."""

import json
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from attribid_engine import load_bid
from attribid_intake.desk import Visit
from attribid_intake.views import queries as views
from attribid_schemas.bids import StoredBid
from attribid_schemas.views import LotView
from attribid_usecases.lots.receipts import stored_bid
from attribid_web.backend import Backend

_FINGERPRINT = """
    SELECT r.status, r.approval, i.status,
           (SELECT count(*) || ':' || coalesce(max(c.answered_at)::text, '') FROM clarifications c
            WHERE c.rfq_id = $1 AND (c.public OR c.supplier_id = $2)),
           (SELECT array_agg(a.id ORDER BY a.id) FROM attachments a WHERE a.rfq_id = $1),
           (SELECT md5(string_agg(concat_ws(
                ':', l.revision, $2 = ANY (l.awaited), $2 = ANY (l.proxied),
                (SELECT max(b.pk) FROM bids b
                 WHERE b.lot_pk = l.pk AND b.round = l.round AND b.supplier_id = $2)
            ), ',' ORDER BY l.position))
            FROM lots l WHERE l.rfq_id = $1 AND ($3::text IS NULL OR l.id = $3))
    FROM rfqs r JOIN invitations i ON i.rfq_id = r.id AND i.supplier_id = $2 WHERE r.id = $1
"""
_TALLY = """
    SELECT count(*) FILTER (WHERE status = 'open' AND $2 = ANY (awaited)),
           count(*) FILTER (WHERE status IN ('open', 'paused', 'deciding')),
           count(*) FILTER (WHERE winner = $2 OR $2 = ANY (winners))
    FROM lots WHERE rfq_id = $1
"""
_LAST_BID = """
    SELECT b.bid FROM bids b JOIN lots l ON l.pk = b.lot_pk
    WHERE l.rfq_id = $1 AND l.id = $2 AND b.supplier_id = $3 AND NOT b.voided
    ORDER BY b.round DESC, b.pk DESC LIMIT 1
"""
_OWN_MOVES = """
    SELECT l.id AS lot, b.id, b.round, b.bid, b.origin, b.received_at
    FROM lots l CROSS JOIN LATERAL (
        SELECT DISTINCT ON (round) * FROM bids
        WHERE lot_pk = l.pk AND supplier_id = $2 AND NOT voided
        ORDER BY round DESC, pk DESC LIMIT $4
    ) b
    WHERE l.rfq_id = $1 AND l.id = ANY ($3::text[]) ORDER BY b.round
"""
_CLOCK_LOTS = """
    SELECT id FROM lots WHERE rfq_id = $1 AND spec ->> 'mechanism' = 'clock' ORDER BY position
"""
_DEADLINE = """
    SELECT id FROM lots WHERE rfq_id = $1 AND status = 'open' ORDER BY closes_at LIMIT 1
"""
_CHANGES = """
    SELECT r.record -> 'changes' FROM rounds r JOIN lots l ON l.pk = r.lot_pk
    WHERE l.rfq_id = $1 AND l.id = $2 AND r.number = $3
"""

#: A level or a bundle. The empty one stands for the discount.
Label = frozenset[tuple[str, str]]


class Tally(NamedTuple):
    """How many of an RFQ's lots are in each state."""

    awaited: int
    running: int
    won: int


async def fingerprint(visit: Visit, rfq: str, lot: str | None) -> object:
    """Changes when the supplier's pages do: those of the whole RFQ, or of one lot."""
    rows = await visit.desk.backend.pool.fetch(_FINGERPRINT, rfq, visit.supplier, lot)
    return [tuple(row) for row in rows]


async def tally(visit: Visit, rfq: str) -> Tally:
    """Over all lots, of which a page shows only some."""
    [row] = await visit.desk.backend.pool.fetch(_TALLY, rfq, visit.supplier)
    return Tally(*row)


async def last_offered(visit: Visit, lot: LotView) -> set[int]:
    """The items in the supplier's latest bid, of whichever round."""
    rows = await visit.desk.backend.pool.fetch(_LAST_BID, lot.rfq, lot.id, visit.supplier)
    stored = json.loads(rows[0][0] or "null") if rows else None
    return set(load_bid(stored).prices) if stored else set()


async def own_moves(
    visit: Visit, rfq: str, lots: Sequence[str], rounds: int
) -> dict[str, list[StoredBid]]:
    """By lot, the supplier's last move in each of its latest ``rounds``, the oldest first."""
    snapshots = await views.snapshots(visit, rfq, lots)
    found: dict[str, list[StoredBid]] = {lot: [] for lot in lots}
    for row in await visit.desk.backend.pool.fetch(_OWN_MOVES, rfq, visit.supplier, lots, rounds):
        stored = json.loads(row["bid"] or "null")
        move = stored_bid(
            snapshots[row["lot"]].auction,
            load_bid(stored) if stored else None,
            row["id"],
            visit.supplier,
            row["round"],
            row["origin"],
            row["received_at"],
        )
        found[row["lot"]].append(StoredBid.model_validate(move))
    return found


async def clock_lots(backend: Backend, rfq: str) -> list[str]:
    """The ids of the RFQ's clock lots, in the buyer's order."""
    return [row["id"] for row in await backend.pool.fetch(_CLOCK_LOTS, rfq)]


async def closing_next(visit: Visit, rfq: str) -> LotView | None:
    """The open lot whose deadline comes first."""
    rows = await visit.desk.backend.pool.fetch(_DEADLINE, rfq)
    return await views.view(visit, rfq, rows[0]["id"]) if rows else None


async def earlier_asks(visit: Visit, lot: LotView) -> dict[Label, Decimal]:
    """What the asks that the last close moved were before. The rule that moved each is private."""
    if lot.phase != "bidding":
        return {}
    rows = await visit.desk.backend.pool.fetch(_CHANGES, lot.rfq, lot.id, lot.round - 1)
    changes = (change for row in rows for change in json.loads(row[0]))
    return {frozenset(each["levels"].items()): Decimal(each["before"]) for each in changes}
