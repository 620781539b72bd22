"""The moves stored in lots' open rounds, and which of them count."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from sqlalchemy import text

from attribid_engine import Bid, State, load_bid
from attribid_store.database.tables import BidRow, LotRow
from attribid_store.unit_of_work import Work


class StoredMove(NamedTuple):
    """A row of ``bids``. It is a plain tuple, because a batch of closes reads thousands of them."""

    id: UUID
    lot_pk: int
    round: int
    supplier_id: str
    bid: dict[str, Any] | None
    origin: str
    received_at: datetime
    voided: bool = False
    note: dict[str, Any] | None = None
    credential: str | None = None

    @classmethod
    def of(cls, row: BidRow) -> "StoredMove":
        """The move in this row."""
        return cls(**row.model_dump(include=set(cls._fields)))


_OPEN_ROUNDS = text(f"""
    SELECT {", ".join(StoredMove._fields)}, statement_timestamp()
    FROM unnest(CAST(:lots AS bigint[]), CAST(:rounds AS integer[])) AS wanted (lot_pk, round)
    JOIN bids USING (lot_pk, round) ORDER BY pk
""")


def open_round_moves(work: Work, lots: Sequence[LotRow]) -> dict[int, list[StoredMove]]:
    """By lot, every move of its current round, in the order of acceptance."""
    moves: dict[int, list[StoredMove]] = {lot.pk: [] for lot in lots}
    if lots:
        wanted = {"lots": list(moves), "rounds": [lot.round for lot in lots]}
        rows = work.session.connection().execute(_OPEN_ROUNDS, wanted).fetchall()
        for row in rows:
            move = StoredMove._make(row[:-1])
            moves[move.lot_pk].append(move)
        if rows:  # This spares a close one query for the time.
            work.offer_time(rows[0][-1])
    return moves


def counted(state: State, moves: Iterable[StoredMove]) -> dict[str, Bid]:
    """The move that counts for each supplier, which is its last. Those that left have none."""
    last = {move.supplier_id: move.bid for move in moves if not move.voided}
    return {each: load_bid(bid) for each in state.active if (bid := last.get(each))}
