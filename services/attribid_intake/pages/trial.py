"""Trying moves against the rules without making them, so that they can be shown back first."""

from collections.abc import Mapping
from typing import NamedTuple

from attribid_engine.wire import check_move
from attribid_intake.desk import Snapshot, Visit
from attribid_intake.pages import queries
from attribid_intake.pages.slips import slip_in
from attribid_intake.views import queries as views
from attribid_schemas.bids import Move
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.views import LotView


class Trial(NamedTuple):
    """By lot, why a move would be refused, and what makes a legal one look like a mistake."""

    refusals: dict[str, Refusal]
    slips: dict[str, str]


async def try_moves(
    visit: Visit, rfq: str, lots: Mapping[str, LotView], moves: Mapping[str, Move]
) -> Trial:
    """Nothing is stored."""
    snapshots = await views.snapshots(visit, rfq, list(moves))
    refusals, jumps = {}, {}
    for lot, move in moves.items():
        try:
            _check(snapshots[lot], visit.supplier, move)
        except Refusal as refusal:
            if refusal.code == Code.JUMP_UNCONFIRMED:
                # The rest of the message tells a program how to confirm.
                jumps[lot] = refusal.errors[0].message.partition(";")[0]
            else:
                refusals[lot] = refusal
    return Trial(refusals, jumps | await slips_in(visit, rfq, lots, moves))


async def slips_in(
    visit: Visit, rfq: str, lots: Mapping[str, LotView], moves: Mapping[str, Move]
) -> dict[str, str]:
    """By lot, each price of 0 or far from the supplier's own last one."""
    current = [lot for lot, move in moves.items() if lot in lots and move.round == lots[lot].round]
    slips = {}
    for lot, earlier in (await queries.own_moves(visit, rfq, current, rounds=1)).items():
        last = next((each for each in earlier if each.kind == "bid"), None)
        if slip := slip_in(lots[lot], moves[lot], last):
            slips[lot] = slip
    return slips


def _check(lot: Snapshot, supplier: str, move: Move) -> None:
    if lot.status == "paused":
        raise Refusal(Code.LOT_PAUSED, "Wait until the buyer resumes it; your time is kept.")
    if lot.state is None or lot.status != "open":
        raise Refusal(Code.ROUND_CLOSED, "This lot has no open round now.")
    check_move(lot.auction, lot.state, supplier, move)
