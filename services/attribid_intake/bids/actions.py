"""Accepting a move: check it against the round's rules, commit it, and then sign a receipt."""

import json
from collections.abc import Collection, Sequence
from typing import Any

import orjson

from attribid_engine import load_bid
from attribid_formats.journal.signing import Signer, note_hashes
from attribid_intake.bids.checking import (
    Checked,
    Submission,
    check,
    check_against_the_cache,
    refusal_of,
    refuse_all,
)
from attribid_intake.context import SupplierContext
from attribid_intake.group_commit.queries import NotAllStored, Outcome
from attribid_intake.group_commit.writer import First
from attribid_intake.notes import actions as notes
from attribid_intake.views import queries
from attribid_intake.volume_terms import actions as volume_terms
from attribid_schemas import limits
from attribid_schemas.bids import (
    LeaveRequest,
    Move,
    MoveResult,
    MoveResults,
    MovesRequest,
    Receipt,
)
from attribid_schemas.problems import Refusal
from attribid_schemas.views import LotView
from attribid_schemas.volume_terms import TermsReceipt, VolumeTermsRequest
from attribid_store.paging import Paging
from attribid_usecases.lookups import no_such_lot
from attribid_usecases.lots.receipts import signed_receipt, stored_bid

_STORED = ("accepted", "repeated")


async def accept_moves(
    context: SupplierContext,
    rfq: str,
    moves: Sequence[Submission],
    *,
    all_or_none: bool = False,
    first: First | None = None,
) -> list[bytes | Refusal]:
    """Check and store moves, and return each one's receipt as JSON.

    Every route and page comes through here. A move is stored once, however often it is sent. With
    ``all_or_none``, one refusal is raised for the whole request, and its fields begin with
    ``moves[i]``. ``first`` is then part of it.
    """
    service = context.service
    results: dict[int, bytes | Refusal] = {}
    batch = {} if all_or_none else check_against_the_cache(context, rfq, moves)
    while len(results) < len(moves):
        if unchecked := [n for n in range(len(moves)) if n not in results and n not in batch]:
            lots = await queries.snapshots(context, rfq, [moves[n].lot for n in unchecked])
            files = await notes.attached_files(context, rfq, [moves[n].move for n in unchecked])
            for n in unchecked:
                if moves[n].lot in lots:
                    batch[n] = check(context, lots[moves[n].lot], moves[n], files)
                elif all_or_none:
                    raise Refusal.at(["moves", n, "lot"], "is not a lot of this RFQ; check its id")
                else:
                    results[n] = no_such_lot()
        rows = await _write(context, list(batch.values()), first, all_or_none=all_or_none)
        for (n, checked), row in zip(batch.items(), rows, strict=False):
            if row["outcome"] in _STORED:
                if row["was_awaited"]:
                    service.backend.throttle.refund_answer(context.caller.key_id)
                results[n] = _receipt(checked, row, await service.signer(row["signed_by"]))
            elif refusal := refusal_of(checked, row["outcome"]):
                results[n] = refusal
        # The lot of any move that is left has changed since its check, so it is checked again.
        batch = {}
    return [results[n] for n in range(len(moves))]


async def accept(
    context: SupplierContext, rfq: str, lot: str, move: Move, key: str | None
) -> bytes:
    """Submit one move, and return its receipt as JSON. Raises the refusal if it is refused."""
    [result] = await accept_moves(context, rfq, [Submission(lot, move, key)])
    if isinstance(result, Refusal):
        raise result
    return result


async def accept_many(
    context: SupplierContext, rfq: str, request: MovesRequest, key: str | None
) -> bytes:
    """Submit the moves of one request to the ``moves`` route. Returns ``MoveResults`` as JSON."""
    if request.all_or_none or request.no_bid_on_others or request.volume_terms:
        await queries.require_access(context, rfq)
    moves = [(each.lot, each.move) for each in request.moves]
    if request.no_bid_on_others:
        moves += await _no_bids(context, rfq, {lot for lot, _ in moves})
    context.service.backend.throttle.charge(context.caller.key_id, len(moves) - 1)
    if request.volume_terms:
        receipts, stated = await submit_with_terms(context, rfq, moves, request.volume_terms, key)
        placed = [MoveResult(lot=each.lot, receipt=each) for each in receipts]
        return MoveResults(results=placed, volume_terms=stated).model_dump_json().encode()
    results = await accept_moves(
        context, rfq, _numbered(moves, key), all_or_none=request.all_or_none
    )
    if any(isinstance(each, Refusal) for each in results):
        # A receipt proves the invitation and the key. If either is lacking, refuse the request.
        await queries.require_access(context, rfq)
    listed = (_result(lot, result) for (lot, _), result in zip(moves, results, strict=True))
    return b'{"results":[%s]}' % b",".join(listed)


async def submit_all(
    context: SupplierContext, rfq: str, moves: Sequence[tuple[str, Move]], key: str | None
) -> list[Receipt]:
    """Submit moves so that either all of them are stored or none is."""
    results = await accept_moves(context, rfq, _numbered(moves, key), all_or_none=True)
    return _receipts(results)


async def submit_with_terms(
    context: SupplierContext,
    rfq: str,
    moves: Sequence[tuple[str, Move]],
    terms: VolumeTermsRequest | None,
    key: str | None,
) -> tuple[list[Receipt], TermsReceipt | None]:
    """Like ``submit_all``, with volume terms. Their errors' fields begin with ``volume_terms``."""
    if terms is None:
        return await submit_all(context, rfq, moves, key), None
    try:
        pending = await volume_terms.prepare(context, rfq, terms, key, dict(moves))
    except Refusal as refusal:
        raise refusal.under("volume_terms") if refusal.errors else refusal from None
    if not moves:
        await pending.store_alone()
    numbered = _numbered(moves, key)
    results = await accept_moves(context, rfq, numbered, all_or_none=True, first=pending.store)
    return _receipts(results), await pending.receipt()


def _result(lot: str, result: bytes | Refusal) -> bytes:
    if isinstance(result, Refusal):
        return MoveResult(lot=lot, problem=result.problem()).model_dump_json().encode()
    return b'{"lot":%s,"receipt":%s,"problem":null}' % (orjson.dumps(lot), result)


def _receipts(results: Sequence[bytes | Refusal]) -> list[Receipt]:
    return [Receipt.model_validate_json(each) for each in results if isinstance(each, bytes)]


def _numbered(moves: Sequence[tuple[str, Move]], key: str | None) -> list[Submission]:
    return [Submission(lot, move, key and f"{key}\n{n}") for n, (lot, move) in enumerate(moves)]


async def _write(
    context: SupplierContext, batch: Sequence[Checked], first: First | None, *, all_or_none: bool
) -> list[Outcome]:
    """Store the moves, and return the outcome of each.

    With ``all_or_none``, the list is empty if a lot has changed since the check.
    """
    writer, entries = context.service.writer, [each.entry for each in batch]
    if not all_or_none:
        return await writer.write_each(entries)
    try:
        return await writer.write_all(entries, first)
    except NotAllStored as failure:
        refuse_all(batch, failure)
        return []


async def _no_bids(
    context: SupplierContext, rfq: str, named: Collection[str]
) -> list[tuple[str, Move]]:
    """A "no bid" for each lot that still waits for the supplier's quote, except those named."""
    page = await queries.page(context, rfq, Paging(limit=limits.LOTS_PER_RFQ), awaited=True)
    waiting = map(LotView.model_validate_json, page.views)
    blank = (lot for lot in waiting if lot.phase == "quote" and lot.id not in named)
    return [(lot.id, LeaveRequest(round=lot.round)) for lot in blank]


def _receipt(checked: Checked, row: Outcome, signer: Signer) -> bytes:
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
    if entry.note:
        note = json.loads(row["stored_note"])
        stored |= note | note_hashes(note)
    return signed_receipt(stored, lot.rfq, lot.auction.spec.id, row["head"], signer)
