"""Telling which of a supplier's moves belonged to a standing offer that the buyer has voided."""

from collections.abc import Sequence

from attribid_schemas.bids import StoredBid
from attribid_schemas.views import LotView


def of_voided_offer(lot: LotView, moves: Sequence[StoredBid]) -> set[str]:
    """The ids of those of these moves that no longer count in a clock lot.

    Their rounds have closed, so their rows are not marked. But a supplier loses its standing offer,
    or quotes in a second round, only if the buyer has removed its offer.
    """
    if not lot.clock:
        return set()
    counts_from = max((move.round for move in moves if move.kind == "bid"), default=0)
    if lot.standing_offer is None and lot.status in ("open", "paused"):
        counts_from = lot.round
    return {move.id for move in moves if move.round < counts_from and move.kind != "leave"}
