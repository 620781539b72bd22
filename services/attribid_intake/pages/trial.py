"""Trying a move against the rules without making it, so that it can be shown back first."""

from attribid_engine.wire import check_move
from attribid_intake.desk import Visit
from attribid_intake.views import queries
from attribid_schemas.bids import Move
from attribid_schemas.problems import Code, Refusal


async def jump_in(visit: Visit, rfq: str, lot_id: str, move: Move) -> str | None:
    """What makes a legal move look like a slip, if anything does. Any other move is refused."""
    lot = await queries.snapshot(visit, rfq, lot_id)
    if lot.status == "paused":
        raise Refusal(Code.LOT_PAUSED, "Wait until the buyer resumes it; your time is kept.")
    if lot.state is None or lot.status != "open":
        raise Refusal(Code.ROUND_CLOSED, "This lot has no open round now.")
    try:
        check_move(lot.auction, lot.state, visit.supplier, move)
    except Refusal as refusal:
        if refusal.code != Code.JUMP_UNCONFIRMED:
            raise
        # The rest of the message tells a program how to confirm.
        return refusal.errors[0].message.partition(";")[0]
    return None
