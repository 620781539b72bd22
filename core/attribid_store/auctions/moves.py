"""The moves stored in lots' open rounds, and which of them count."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID, uuid4

from sqlalchemy import select, tuple_
from sqlmodel import col

from attribid_engine import Bid, State, dump_bid, load_bid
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


def add_move(work: Work, lot: LotRow, supplier: str, bid: Bid | None, origin: str) -> StoredMove:
    """Store a checked move that did not come through intake. The caller has locked the lot."""
    stored = dump_bid(bid) if bid else None
    move = StoredMove(uuid4(), lot.pk, lot.round, supplier, stored, origin, work.now)
    work.append(BidRow, move._asdict())
    return move


def counted(state: State, moves: Iterable[StoredMove]) -> dict[str, Bid]:
    """Each supplier's last move, unless that was to leave."""
    last = {move.supplier_id: move.bid for move in moves}
    return {each: load_bid(bid) for each in state.active if (bid := last.get(each))}
