"""Checking moves without storing them, so that the supplier can review them first."""

from collections.abc import Mapping
from typing import NamedTuple

from attribid_engine.wire import check_move
from attribid_intake.bids import queries
from attribid_intake.bids.checking import PAUSED_ADVICE
from attribid_intake.bids.price_warnings import warning_for_move
from attribid_intake.bids.voided import of_voided_offer
from attribid_intake.context import Snapshot, SupplierContext
from attribid_intake.views import queries as views
from attribid_schemas.bids import Move
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.views import LotView


class DryRun(NamedTuple):
    """By lot: why a move would be refused, and why a legal move looks like a typing mistake."""

    refusals: dict[str, Refusal]
    warnings: dict[str, str]


async def try_moves(
    context: SupplierContext, rfq: str, lots: Mapping[str, LotView], moves: Mapping[str, Move]
) -> DryRun:
    """Check the moves against the auction's rules. Nothing is stored."""
    snapshots = await views.snapshots(context, rfq, list(moves))
    refusals, jumps = {}, {}
    for lot, move in moves.items():
        try:
            _check(snapshots[lot], context.supplier, move)
        except Refusal as refusal:
            if refusal.code == Code.JUMP_UNCONFIRMED:
                # The rest of the message tells a program how to confirm.
                jumps[lot] = refusal.errors[0].message.partition(";")[0]
            else:
                refusals[lot] = refusal
    return DryRun(refusals, jumps | await price_warnings(context, rfq, lots, moves))


async def price_warnings(
    context: SupplierContext, rfq: str, lots: Mapping[str, LotView], moves: Mapping[str, Move]
) -> dict[str, str]:
    """By lot, a warning for each price that is 0 or far from the supplier's last price."""
    current = [lot for lot, move in moves.items() if lot in lots and move.round == lots[lot].round]
    warnings = {}
    for lot, earlier in (await queries.own_moves(context, rfq, current, rounds=1)).items():
        voided = of_voided_offer(lots[lot], earlier)
        last = next((e for e in earlier if e.kind == "bid" and e.id not in voided), None)
        if warning := warning_for_move(lots[lot], moves[lot], last):
            warnings[lot] = warning
    return warnings


def _check(lot: Snapshot, supplier: str, move: Move) -> None:
    if lot.status == "paused":
        raise Refusal(Code.LOT_PAUSED, PAUSED_ADVICE)
    if lot.state is None or lot.status != "open":
        raise Refusal(Code.ROUND_CLOSED, "This lot has no open round now.")
    check_move(lot.auction, lot.state, supplier, move)
