"""The moves stored in lots' open rounds, and which of them count."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import text

from attribid_engine import Bid, State, load_bid
from attribid_store.database.tables import BidRow, LotRow
from attribid_store.unit_of_work import Work


class StoredMove(NamedTuple):
    """A row of ``bids``. It is a plain tuple, because a batch of closes reads thousands of them."""

    id: str
    round: int
    supplier_id: str
    bid: Bid | None
    origin: str
    received_at: datetime
    voided: bool = False
    note: dict[str, Any] | None = None
    credential: str | None = None

    @classmethod
    def of(cls, row: BidRow) -> "StoredMove":
        """The move in this row."""
        read: dict[str, Any] = {"id": str(row.id), "bid": load_bid(row.bid) if row.bid else None}
        return cls(**row.model_dump(include=set(cls._fields)) | read)


# The id comes as text, since it is only written out again.
_OPEN_ROUNDS = text("""
    SELECT lot_pk, CAST(id AS text), round, supplier_id, bid, origin, received_at, voided, note,
        credential, statement_timestamp()
    FROM unnest(CAST(:lots AS bigint[]), CAST(:rounds AS integer[])) AS wanted (lot_pk, round)
    JOIN bids USING (lot_pk, round) ORDER BY pk
""")


def open_round_moves(work: Work, lots: Sequence[LotRow]) -> dict[int, list[StoredMove]]:
    """By lot, every move of its current round, in the order of acceptance."""
    moves: dict[int, list[StoredMove]] = {lot.pk: [] for lot in lots}
    if lots:
        wanted = {"lots": list(moves), "rounds": [lot.round for lot in lots]}
        rows = work.session.connection().execute(_OPEN_ROUNDS, wanted).fetchall()
        for pk, receipt, number, supplier, stored, origin, at, voided, note, credential, _ in rows:
            bid = load_bid(stored) if stored else None
            moves[pk].append(
                StoredMove(receipt, number, supplier, bid, origin, at, voided, note, credential)
            )
        if rows:  # This spares a close one query for the time.
            work.offer_time(rows[0][-1])
    return moves


def counted(state: State, moves: Iterable[StoredMove]) -> dict[str, Bid]:
    """The move that counts for each supplier, which is its last. Those that left have none."""
    last = {move.supplier_id: move.bid for move in moves if not move.voided}
    return {each: bid for each in state.active if (bid := last.get(each))}
