"""Ending a lot in which too few suppliers have bid."""

from collections.abc import Mapping
from dataclasses import replace

from attribid_engine import Bid
from attribid_engine.wire.lots import kind_of
from attribid_formats.journal.closing import count_bidders
from attribid_schemas.terms import OPEN_PHASES
from attribid_usecases.lots.running import RunningLot


def has_too_few_bidders(lot: RunningLot, bids: Mapping[str, Bid]) -> bool:
    """Whether this is round 1, and its bids do not reach the RFQ's minimum."""
    return lot.state.round == 1 and count_bidders(bids.values()) < (lot.rfq.min_bidders or 0)


def end_without_a_trade(lot: RunningLot, bids: Mapping[str, Bid]) -> None:
    """The round does not close, so sealed bids stay sealed.

    Otherwise a buyer could set a minimum that nobody reaches, and read the prices for free.
    """
    is_sealed = lot.state.phase not in OPEN_PHASES
    for move in lot.moves if is_sealed else ():
        lot.record("withheld", receipt=move.id, supplier=move.supplier_id)
    last = {move.supplier_id: move.id for move in lot.moves if not move.voided}
    moves = [
        {"supplier": supplier, "receipt": receipt, "is_bid": kind_of(bids.get(supplier)) == "bid"}
        for supplier, receipt in last.items()
    ]
    lot.record("too_few_bidders", moves=moves)
    reason = f"Fewer than the minimum of {lot.rfq.min_bidders} suppliers bid in the first round."
    lot.row.no_trade_reason = reason + (" The bids stay sealed." if is_sealed else "")
    lot.state = replace(lot.state, phase=None, active=())
    lot.stop("no_trade")
