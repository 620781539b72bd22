"""Checking moves before they are stored, and wording what the database says of them."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from attribid_engine import Bid, dump_bid
from attribid_engine.wire import check_move, supplier_out
from attribid_intake.context import Snapshot, SupplierContext
from attribid_intake.group_commit.queries import Entry, NotAllStored
from attribid_intake.notes import actions as notes
from attribid_schemas.bid_notes import BidFile
from attribid_schemas.bids import (
    Move,
    field_of,
)
from attribid_schemas.problems import Code, FieldError, Refusal
from attribid_store.access.idempotency import key_reused
from attribid_store.access.keys import unknown_key
from attribid_store.database.connections import compact_json

PAUSED_ADVICE = "Wait until the buyer resumes the lot. The time that was left is kept."


class Submission(NamedTuple):
    """One move in one lot, with its Idempotency-Key."""

    lot: str
    move: Move
    key: str | None


class Checked(NamedTuple):
    """A move that is ready for the database."""

    lot: Snapshot
    move: Move
    #: The bid, or None for a leave, or the reason why the move is refused.
    verdict: Bid | Refusal | None
    entry: Entry


def check_against_the_cache(
    context: SupplierContext, rfq: str, moves: Sequence[Submission]
) -> dict[int, Checked]:
    """The moves that are legal in the cached copies of their lots. This saves a query.

    A move may be accepted on the cached copy, because the database then checks the lot's revision.
    A move is never refused on the cached copy. A move with files needs the query in any case.
    """
    legal = {}
    for n, each in enumerate(moves):
        lot = context.service.recall(rfq, each.lot)
        state = lot and lot.state
        if lot and state and state.round == each.move.round and context.supplier in state.active:
            checked = check(context, lot, each, {})
            if not isinstance(checked.verdict, Refusal):
                legal[n] = checked
    return legal


def check(
    context: SupplierContext, lot: Snapshot, submission: Submission, files: Mapping[str, BidFile]
) -> Checked:
    """Check a move, and prepare it for the database.

    A refused move also goes to the database, because it may be the retry of one that was accepted
    before the round closed. It has no revision, so it cannot be stored.
    """
    move = submission.move
    verdict, note = _verdict(context, lot, move), None
    try:
        note = notes.note_to_store(move, files)
    except Refusal as refusal:
        verdict = refusal
    request_text = f"{lot.pk}:{type(move).__name__}:{move.model_dump_json()}"
    entry = Entry(
        lot.pk,
        None if isinstance(verdict, Refusal) else lot.revision,
        move.round,
        context.supplier,
        context.caller.credential,
        compact_json(dump_bid(verdict)) if isinstance(verdict, Bid) else None,
        hashlib.sha256(request_text.encode()).digest(),
        submission.key or None,
        note,
    )
    return Checked(lot, move, verdict, entry)


def _verdict(context: SupplierContext, lot: Snapshot, move: Move) -> Bid | Refusal | None:
    if lot.state is None:
        return Refusal(Code.ROUND_CLOSED, f"This lot is {lot.status}, and has no open round.")
    if lot.status == "paused":
        return Refusal(Code.LOT_PAUSED, PAUSED_ADVICE)
    try:
        return check_move(lot.auction, lot.state, context.supplier, move)
    except Refusal as refusal:
        return refusal


def refusal_of(checked: Checked, outcome: str) -> Refusal | None:
    """Why the move was not stored. None if its lot has changed since the check."""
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


def refuse_all(batch: Sequence[Checked], failure: NotAllStored) -> None:
    """Raise one refusal for all the moves, unless the only cause is that a lot has changed."""
    refusals = {
        n: each.verdict for n, each in enumerate(batch) if isinstance(each.verdict, Refusal)
    }
    if refusal := refusal_of(batch[failure.index], failure.outcome):
        faults: list[FieldError] = []
        for n, each in sorted((refusals | {failure.index: refusal}).items()):
            errors = each.errors or [FieldError.at([], each.detail)]
            faults += [error.under("moves", n, field_of(batch[n].move)) for error in errors]
        raise Refusal.of_fields(faults, refusal.code)
