"""Reading the moves that a supplier has made."""

import json
from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Text, cast, func
from sqlmodel import col, select

from attribid_engine import load_bid
from attribid_formats.journal.signing import note_hashes
from attribid_intake.context import SupplierContext
from attribid_intake.rfqs.queries import visible_rfq
from attribid_intake.views import queries as views
from attribid_schemas.base import Page
from attribid_schemas.bids import Receipt, StoredBid
from attribid_store.access.credentials import visible_move
from attribid_store.access.signing_keys import current_key_id, signer
from attribid_store.database.tables import BidRow
from attribid_store.paging import Paging, bad_cursor
from attribid_store.unit_of_work import Work
from attribid_usecases.lookups import find_lot
from attribid_usecases.lots.moves import StoredMove
from attribid_usecases.lots.receipts import receipt_of, stored_bid

_VOIDED = """
    SELECT b.id::text FROM bids b JOIN lots l ON l.pk = b.lot_pk
    WHERE l.rfq_id = $1 AND l.id = $2 AND b.supplier_id = $3 AND b.voided
"""
_HIDDEN = f"""
    SELECT b.round, b.received_at FROM bids b JOIN lots l ON l.pk = b.lot_pk
    WHERE l.rfq_id = $1 AND l.id = $2 AND b.supplier_id = $3
      AND {visible_move("b", "$4")} IS NOT TRUE
    ORDER BY b.pk
"""
_OWN_MOVES = f"""
    SELECT l.id AS lot, b.id, b.round, b.bid, b.origin, b.received_at, b.note
    FROM lots l CROSS JOIN LATERAL (
        SELECT DISTINCT ON (round) * FROM bids
        WHERE lot_pk = l.pk AND supplier_id = $2 AND NOT voided
        ORDER BY round DESC, pk DESC LIMIT $4
    ) b
    WHERE l.rfq_id = $1 AND l.id = ANY ($3::text[]) AND {visible_move("b", "$5")}
    ORDER BY b.round
"""


def history(work: Work, supplier: str, rfq_id: str, lot_id: str, paging: Paging) -> Page[Receipt]:
    """The receipts of the moves in one lot, including replaced ones, oldest first.

    Sealed moves that another credential made are left out.
    """
    visible_rfq(work, supplier, rfq_id)
    lot = find_lot(work, rfq_id, lot_id)
    auction = work.store.auctions.load(work.session, [lot.pk])[lot.pk]
    query = select(BidRow).where(BidRow.lot_pk == lot.pk, BidRow.supplier_id == supplier)
    query = query.where(func.may_see_move(work.credential, BidRow.pk))
    if paging.after:
        last = work.session.exec(query.where(cast(BidRow.id, Text) == paging.after)).first()
        if last is None:
            raise bad_cursor()
        query = query.where(BidRow.round >= last.round, BidRow.pk > last.pk)
    query = query.order_by(col(BidRow.round), col(BidRow.pk)).limit(paging.limit + 1)
    current = current_key_id(work)

    def receipt(row: BidRow) -> Receipt:
        key = signer(work.store, row.signing_key_id or current)
        return receipt_of(auction, rfq_id, StoredMove.of(row), row.chain_head, key)

    return paging.page(work.session.exec(query).all(), lambda row: row.id, receipt)


async def own_moves(
    context: SupplierContext, rfq: str, lots: Sequence[str], rounds: int
) -> dict[str, list[StoredBid]]:
    """For each lot, the supplier's last move in each of its latest ``rounds``, oldest first.

    A round is left out if its last move is sealed, and another credential made it.
    """
    snapshots = await views.snapshots(context, rfq, lots)
    found: dict[str, list[StoredBid]] = {lot: [] for lot in lots}
    for row in await context.service.backend.pool.fetch(
        _OWN_MOVES, rfq, context.supplier, lots, rounds, context.caller.credential
    ):
        stored = json.loads(row["bid"] or "null")
        move = stored_bid(
            snapshots[row["lot"]].auction,
            load_bid(stored) if stored else None,
            row["id"],
            context.supplier,
            row["round"],
            row["origin"],
            row["received_at"],
        )
        move |= note_hashes(json.loads(row["note"] or "{}"))
        found[row["lot"]].append(StoredBid.model_validate(move))
    return found


async def hidden_moves(context: SupplierContext, rfq: str, lot: str) -> list[tuple[int, datetime]]:
    """The round and the time of each sealed move that ``history`` leaves out."""
    fetch, credential = context.service.backend.pool.fetch, context.caller.credential
    rows = await fetch(_HIDDEN, rfq, lot, context.supplier, credential)
    return [(row["round"], row["received_at"]) for row in rows]


async def voided_ids(context: SupplierContext, rfq: str, lot: str) -> set[str]:
    """The receipt ids of the supplier's moves that the buyer voided while their round was open."""
    rows = await context.service.backend.pool.fetch(_VOIDED, rfq, lot, context.supplier)
    return {row["id"] for row in rows}
