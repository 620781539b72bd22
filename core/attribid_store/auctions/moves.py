"""The moves stored in lots' open rounds, and which of them count."""

from collections.abc import Iterable, Sequence

from sqlalchemy import tuple_
from sqlmodel import col, select

from attribid_engine import Bid, State, load_bid
from attribid_store.tables import BidRow, LotRow
from attribid_store.work import Work


def open_round_moves(work: Work, lots: Sequence[LotRow]) -> dict[int, list[BidRow]]:
    """By lot, every move of its current round, in the order of acceptance."""
    moves: dict[int, list[BidRow]] = {lot.pk: [] for lot in lots}
    if lots:
        place = tuple_(col(BidRow.lot_pk), col(BidRow.round))
        query = select(BidRow).where(place.in_([(lot.pk, lot.round) for lot in lots]))
        for move in work.session.exec(query.order_by(col(BidRow.pk))):
            moves[move.lot_pk].append(move)
    return moves


def counted(state: State, moves: Iterable[BidRow]) -> dict[str, Bid]:
    """Each supplier's last move, unless that was to leave."""
    last = {move.supplier_id: move.bid for move in moves}
    return {each: load_bid(bid) for each in state.active if (bid := last.get(each))}
