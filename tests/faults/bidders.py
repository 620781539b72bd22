"""A supplier: the shipped bot, which misses some rounds and answers others at the deadline."""

import asyncio
from contextlib import suppress
from datetime import UTC, datetime

from attribid_client import Bot, Conflict, CostBidder
from attribid_schemas import CostFile
from attribid_schemas.bids import Receipt

SENT_LATE, REFUSED_LATE = "moves sent around the deadline", "  of these, refused"


async def bid(traffic, tender, stated, client):
    supplier, file = stated["id"], CostFile(costs=stated["costs"])
    straightforward, lapsed = CostBidder(file), set()

    def keep(evidence):
        if isinstance(evidence, Receipt):
            tender.receipts.append(evidence)
            traffic.note_receipt(evidence)
        else:
            tender.last_views.append(evidence)

    def strategy(view):
        move, key = straightforward(view), (supplier, view.id, view.round)
        if move is None or key not in tender.lapses:
            return move
        if tender.lapses[key] != "silent" and key not in lapsed and view.closes_at:
            lapsed.add(key)
            late_moves.create_task(send_late(view, move, tender.lapses[key]))
        return None

    async def send_late(view, move, seconds):
        await asyncio.sleep((view.closes_at - datetime.now(UTC)).total_seconds() + seconds)
        try:
            keep(await traffic.unhindered[supplier].submit(tender.id, view.id, move))
        except Conflict:
            traffic.count(REFUSED_LATE)
        traffic.count(SENT_LATE)

    for lot in (lot for whose, lot in tender.proxies if whose == supplier):
        # The lot may have ended before this arrives, or before a second try does.
        with suppress(Conflict):
            await client.set_proxy(tender.id, lot, file.costs[lot])
    async with asyncio.TaskGroup() as late_moves:
        await Bot(client, strategy, keep=keep).run([tender.id])
