"""The moves stored in lots' open rounds, and which of them count."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from sqlalchemy import select, tuple_
from sqlmodel import col

from attribid_engine import Bid, State, load_bid
from attribid_store.tables import BidRow, LotRow
from attribid_store.work import Work


class StoredMove(NamedTuple):
    """A row of ``bids``. A batch of closes reads thousands, so it is no ORM object."""

    id: UUID
    lot_pk: int
    round: int
    supplier_id: str
    bid: dict[str, Any] | None
    origin: str
    received_at: datetime
    voided: bool = False


_COLUMNS = [getattr(BidRow, name) for name in StoredMove._fields]


def open_round_moves(work: Work, lots: Sequence[LotRow]) -> dict[int, list[StoredMove]]:
    """By lot, every move of its current round, in the order of acceptance."""
    moves: dict[int, list[StoredMove]] = {lot.pk: [] for lot in lots}
    if lots:
        place = tuple_(col(BidRow.lot_pk), col(BidRow.round))
        query = select(*_COLUMNS).where(place.in_([(lot.pk, lot.round) for lot in lots]))
        for row in work.session.connection().execute(query.order_by(col(BidRow.pk))):
            moves[row.lot_pk].append(StoredMove(*row))
    return moves


def counted(state: State, moves: Iterable[StoredMove]) -> dict[str, Bid]:
    """Each supplier's last move, unless that was to leave."""
    last = {move.supplier_id: move.bid for move in moves if not move.voided}
    return {each: load_bid(bid) for each in state.active if (bid := last.get(each))}
