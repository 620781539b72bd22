"""Taking a move: check it against the round's asks, commit it, and only then give a receipt."""

import asyncio
import hashlib
import json
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from asyncpg import Record

from attribid_engine import Bid, dump_bid, load_bid
from attribid_engine.wire import check_move, supplier_out
from attribid_intake.bids.writer import Entry, NotAllStored
from attribid_intake.desk import Snapshot, Visit
from attribid_intake.views import queries
from attribid_schemas import limits
from attribid_schemas.bids import (
    LeaveRequest,
    Move,
    MoveResult,
    MoveResults,
    MovesRequest,
    Receipt,
    field_of,
)
from attribid_schemas.problems import Code, FieldError, Refusal
from attribid_store.auctions.receipts import signed_receipt, stored_bid
from attribid_store.database import compact_json
from attribid_store.keys import unknown_key
from attribid_store.paging import Paging
from attribid_store.replays import key_reused

_STORED = ("accepted", "repeated")


class _Checked(NamedTuple):
    lot: Snapshot
    move: Move
    #: A bid; None for a leave; or why the move is refused.
    verdict: Bid | Refusal | None
    entry: Entry


async def submit(visit: Visit, rfq: str, lot_id: str, move: Move, key: str | None) -> Receipt:
    """Store the move once, however often it is sent."""
    return Receipt.model_validate_json(await submit_as_json(visit, rfq, lot_id, move, key))


async def submit_as_json(visit: Visit, rfq: str, lot_id: str, move: Move, key: str | None) -> bytes:
    """``submit``, for a caller that only passes the receipt on."""
    # The lot as last seen usually still holds, and saves a query. It is trusted to accept, since
    # the database checks its revision, but never to refuse.
    lot = visit.desk.recall(rfq, lot_id)
    if lot and lot.state and lot.state.round == move.round and visit.supplier in lot.state.active:
        checked = _check(visit, lot, move, key)
        if not isinstance(checked.verdict, Refusal) and (receipt := await _store(visit, checked)):
            return receipt
    while True:
        checked = _check(visit, await queries.snapshot(visit, rfq, lot_id), move, key)
        if receipt := await _store(visit, checked):
            return receipt


async def submit_many(
    visit: Visit, rfq: str, request: MovesRequest, key: str | None
) -> MoveResults:
    """Moves in many lots: each on its own merits, or all or none."""
    await queries.has_ended(visit, rfq)
    moves = [(each.lot, each.move) for each in request.moves]
    if request.no_bid_on_others:
        moves += await _no_bids(visit, rfq, {lot for lot, _ in moves})
    visit.desk.backend.throttle.charge(visit.caller.key_id, len(moves) - 1)
    if request.all_or_none:
        receipts = await submit_all(visit, rfq, moves, key)
        return MoveResults(results=[MoveResult(lot=each.lot, receipt=each) for each in receipts])

    async def one(index: int, lot: str, move: Move) -> MoveResult:
        try:
            return MoveResult(
                lot=lot, receipt=await submit(visit, rfq, lot, move, _key(key, index))
            )
        except Refusal as refusal:
            return MoveResult(lot=lot, problem=refusal.problem())

    return MoveResults(
        results=await asyncio.gather(*(one(n, *each) for n, each in enumerate(moves)))
    )


async def submit_all(
    visit: Visit, rfq: str, moves: Sequence[tuple[str, Move]], key: str | None
) -> list[Receipt]:
    """Store all of these moves, or none. A refusal's fields begin with ``moves[i]``."""
    while moves:
        lots = await queries.snapshots(visit, rfq, [lot for lot, _ in moves])
        if unknown := [n for n, (lot, _) in enumerate(moves) if lot not in lots]:
            raise Refusal.at(["moves", unknown[0], "lot"], "is not a lot of this RFQ; check its id")
        batch = [_check(visit, lots[lot], m, _key(key, n)) for n, (lot, m) in enumerate(moves)]
        try:
            rows = await visit.desk.writer.write_all([each.entry for each in batch])
        except NotAllStored as failure:
            _refuse_all(batch, failure)
            continue
        receipts = [await _receipt(visit, *pair) for pair in zip(batch, rows, strict=True)]
        return [Receipt.model_validate_json(each) for each in receipts]
    return []


async def _no_bids(visit: Visit, rfq: str, named: Collection[str]) -> list[tuple[str, Move]]:
    """A leave from each lot that still waits for the supplier's quote, except those named."""
    waiting = await queries.page(visit, rfq, Paging(limit=limits.LOTS_PER_RFQ), awaited=True)
    blank = (lot for lot in waiting.items if lot.phase == "quote" and lot.id not in named)
    return [(lot.id, LeaveRequest(round=lot.round)) for lot in blank]


def _refuse_all(batch: Sequence[_Checked], failure: NotAllStored) -> None:
    """Raise, unless a lot has merely changed since the check."""
    refusals = {
        n: each.verdict for n, each in enumerate(batch) if isinstance(each.verdict, Refusal)
    }
    if refusal := _refusal(batch[failure.index], failure.outcome):
        faults: list[FieldError] = []
        for n, each in sorted((refusals | {failure.index: refusal}).items()):
            errors = each.errors or [FieldError.at([], each.detail)]
            faults += [error.under("moves", n, field_of(batch[n].move)) for error in errors]
        raise Refusal.of_fields(faults, refusal.code)


def _key(key: str | None, index: int) -> str | None:
    return key and f"{key}\n{index}"


def _check(visit: Visit, lot: Snapshot, move: Move, key: str | None) -> _Checked:
    """A refused move is still shown to the database, without a revision so that it cannot be
    stored: it may be the retry of one that was accepted before the round closed."""
    verdict = _verdict(visit, lot, move)
    said = f"{lot.pk}:{type(move).__name__}:{move.model_dump_json()}"
    entry = Entry(
        lot.pk,
        None if isinstance(verdict, Refusal) else lot.revision,
        move.round,
        visit.supplier,
        visit.caller.key_id,
        compact_json(dump_bid(verdict)) if isinstance(verdict, Bid) else None,
        hashlib.sha256(said.encode()).digest(),
        key or None,
    )
    return _Checked(lot, move, verdict, entry)


def _verdict(visit: Visit, lot: Snapshot, move: Move) -> Bid | Refusal | None:
    if lot.state is None:
        return Refusal(Code.ROUND_CLOSED, f"This lot is {lot.status}, and has no open round.")
    if lot.status == "paused":
        return Refusal(Code.LOT_PAUSED, "Wait until the buyer resumes it; your time is kept.")
    try:
        return check_move(lot.auction, lot.state, visit.supplier, move)
    except Refusal as refusal:
        return refusal


async def _store(visit: Visit, checked: _Checked) -> bytes | None:
    """The receipt, or None if the lot has changed since the move was checked."""
    row = await visit.desk.writer.write(checked.entry)
    if row["outcome"] in _STORED:
        return await _receipt(visit, checked, row)
    if refusal := _refusal(checked, row["outcome"]):
        raise refusal
    return None


def _refusal(checked: _Checked, outcome: str) -> Refusal | None:
    match outcome:
        case "revoked":
            return unknown_key()
        case "reused":
            return key_reused()
        case "out":
            return supplier_out()
        case "late":
            return Refusal(
                Code.ROUND_CLOSED, f"The deadline of round {checked.entry.round} has passed."
            )
    return checked.verdict if isinstance(checked.verdict, Refusal) else None


async def _receipt(visit: Visit, checked: _Checked, row: Record) -> bytes:
    if row["was_awaited"]:
        visit.desk.backend.throttle.refund_answer(visit.caller.key_id)
    bid: Any = checked.verdict
    if row["outcome"] == "repeated":
        bid = row["earlier_bid"] and load_bid(json.loads(row["earlier_bid"]))
    lot, entry = checked.lot, checked.entry
    stored = stored_bid(
        lot.auction,
        bid,
        row["receipt"],
        entry.supplier,
        entry.round,
        "supplier",
        row["accepted_at"],
    )
    signer = await visit.desk.signer(row["signed_by"])
    return signed_receipt(stored, lot.rfq, lot.auction.spec.id, row["head"], signer)
