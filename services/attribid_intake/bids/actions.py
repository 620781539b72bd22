"""Taking a move: check it against the round's asks, commit it, and only then give a receipt."""

import hashlib
import json
from uuid import uuid4

from asyncpg import Record

from attribid_engine import Bid, dump_bid
from attribid_engine.wire import check_move, supplier_out
from attribid_intake.desk import Snapshot, Visit
from attribid_intake.views import queries
from attribid_schemas.bids import Move, Receipt
from attribid_schemas.problems import Code, Refusal
from attribid_store.auctions.moves import StoredMove
from attribid_store.auctions.receipts import receipt_of
from attribid_store.database import compact_json
from attribid_store.replays import key_reused
from attribid_store.signals import CLOSE_TASK

_ACCEPT = """
    SELECT outcome, was_awaited, due, (stored).id, (stored).round, (stored).bid,
           (stored).received_at, (stored).chain_head, (stored).signing_key_id
    FROM accept_bid($1, $2, $3, $4, $5, $6, $7, $8)
"""


async def submit(visit: Visit, rfq: str, lot_id: str, move: Move, key: str | None) -> Receipt:
    """Store the move once, however often it is sent."""
    # The lot as last seen usually still holds, and saves a query. It is trusted to accept, since
    # the database checks its revision, but never to refuse.
    lot = visit.desk.recall(rfq, lot_id)
    if lot and lot.state and lot.state.round == move.round and visit.supplier in lot.state.active:
        verdict = _check(visit, lot, move)
        if not isinstance(verdict, Refusal) and (
            receipt := await _store(visit, lot, move, key, verdict)
        ):
            return receipt
    while True:
        lot = await queries.snapshot(visit, rfq, lot_id)
        if receipt := await _store(visit, lot, move, key, _check(visit, lot, move)):
            return receipt


def _check(visit: Visit, lot: Snapshot, move: Move) -> Bid | Refusal | None:
    if lot.state is None:
        return Refusal(Code.ROUND_CLOSED, f"This lot is {lot.status}, and has no open round.")
    if lot.status == "paused":
        return Refusal(Code.LOT_PAUSED, "Wait until the buyer resumes it; your time is kept.")
    try:
        return check_move(lot.auction, lot.state, visit.supplier, move)
    except Refusal as refusal:
        return refusal


async def _store(
    visit: Visit, lot: Snapshot, move: Move, key: str | None, verdict: Bid | Refusal | None
) -> Receipt | None:
    """The receipt, or None if the lot has changed since the move was checked.

    A refused move is still shown to the database, without a revision so that it cannot be stored:
    it may be the retry of one that was accepted before the round closed.
    """
    revision = None if isinstance(verdict, Refusal) else lot.revision
    bid = compact_json(dump_bid(verdict)) if isinstance(verdict, Bid) else None
    [row] = await visit.desk.backend.pool.fetch(
        _ACCEPT, uuid4(), lot.pk, revision, move.round, visit.supplier, bid,
        _fingerprint(lot, move), key or None,
    )  # fmt: skip
    if row["was_awaited"]:
        visit.desk.backend.throttle.refund_answer(visit.caller.key_id)
    if row["due"]:
        visit.desk.backend.send_task(CLOSE_TASK, [lot.pk])
    match row["outcome"]:
        case "accepted" | "repeated":
            return await _receipt(visit, lot, row)
        case "reused":
            raise key_reused()
        case "out":
            raise supplier_out()
        case "late":
            raise Refusal(Code.ROUND_CLOSED, f"The deadline of round {move.round} has passed.")
    if isinstance(verdict, Refusal):
        raise verdict
    return None


def _fingerprint(lot: Snapshot, move: Move) -> bytes:
    said = f"{lot.pk}:{type(move).__name__}:{move.model_dump_json(exclude_defaults=True)}"
    return hashlib.sha256(said.encode()).digest()


async def _receipt(visit: Visit, lot: Snapshot, row: Record) -> Receipt:
    bid = row["bid"] and json.loads(row["bid"])
    move = StoredMove(
        row["id"], lot.pk, row["round"], visit.supplier, bid, "supplier", row["received_at"]
    )
    signer = await visit.desk.signer(row["signing_key_id"])
    return receipt_of(lot.auction, lot.rfq, move, row["chain_head"], signer)
