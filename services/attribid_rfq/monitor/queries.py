"""Reading lots for the live pages, and rounds for their charts.

The database samples the rounds, so a lot with many rounds does not make a larger page.
"""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal

from sqlalchemy import text
from sqlmodel import col, select

from attribid_engine.wire import Auction
from attribid_rfq.lots import queries as lots
from attribid_rfq.monitor.lot_status import leading_deal
from attribid_schemas.results import Award, Lot, LotAward
from attribid_schemas.rfqs import LotSpec
from attribid_store.database.tables import BidRow, LotRow, RfqRow
from attribid_store.unit_of_work import Work
from attribid_usecases.lookups import select_lots

POINTS_PER_LINE = 100

_ROUNDS = text("""
    SELECT number, record ->> 'score', record ->> 'ending' FROM rounds
    WHERE lot_pk = :lot AND number <= :last
      AND ((number - 1) % :stride = 0 OR number >= :last - 1 OR record ->> 'ending' IS NOT NULL)
    ORDER BY number
""")
# The last change of each wanted ask in each block of rounds. The discount has the levels {}.
_MOVES = text("""
    SELECT DISTINCT ON (wanted.place, number / :stride) wanted.place, number, change ->> 'after'
    FROM rounds, jsonb_array_elements(CAST(record -> 'changes' AS jsonb)) AS change,
         jsonb_array_elements(CAST(:labels AS jsonb)) WITH ORDINALITY AS wanted (levels, place)
    WHERE lot_pk = :lot AND number < :last AND change -> 'levels' = wanted.levels
    ORDER BY wanted.place, number / :stride, number DESC
""")
_WINNERS = text("""
    SELECT lots.id, number, offer
    FROM lots JOIN rounds ON lot_pk = lots.pk,
         jsonb_array_elements(CAST(record -> 'offers' AS jsonb)) AS offer
    WHERE rfq_id = :rfq AND number <= :most AND CAST(offer ->> 'quantity' AS numeric) > 0
""")


def scores(work: Work, lot_pk: int, last: int) -> list[tuple[int, str | None, str | None]]:
    """The number, the leader's score and the ending of a sample of the rounds up to ``last``."""
    rows = work.session.connection().execute(_ROUNDS, _span(lot_pk, last))
    return [(number, score, ending) for number, score, ending in rows]


def price_moves(
    work: Work, lot_pk: int, last: int, labels: Sequence[Mapping[str, str]]
) -> list[dict[int, Decimal]]:
    """For each label, a map from a round's number to the new ask that applied from that round."""
    moves: list[dict[int, Decimal]] = [{} for _ in labels]
    wanted = _span(lot_pk, last) | {"labels": json.dumps(labels)}
    for place, number, after in work.session.connection().execute(_MOVES, wanted):
        moves[place - 1][number + 1] = Decimal(after)
    return moves


def winning_offers(work: Work, rfq_id: str) -> dict[str, dict[int, list[LotAward]]]:
    """For each clock lot and round, the awards that it would have made if it had ended then."""
    found: dict[str, dict[int, list[LotAward]]] = defaultdict(dict)
    wanted = {"rfq": rfq_id, "most": POINTS_PER_LINE}
    for lot, number, offer in work.session.connection().execute(_WINNERS, wanted):
        found[lot].setdefault(number, []).append(LotAward(**offer))
    return found


def entered_by_buyer(work: Work, lot_pk: int, first: int, last: int) -> set[tuple[int, str]]:
    """The (round, supplier) pairs in these rounds whose last move the buyer entered."""
    query = select(BidRow.round, BidRow.supplier_id, BidRow.origin).where(
        BidRow.lot_pk == lot_pk, col(BidRow.round).between(first, last), ~col(BidRow.voided)
    )
    moves = work.session.exec(query.order_by(col(BidRow.pk)))
    origins = {(number, supplier): origin for number, supplier, origin in moves}
    return {place for place, origin in origins.items() if origin == "buyer"}


def _span(lot_pk: int, last: int) -> dict[str, int | str]:
    return {"lot": lot_pk, "last": last, "stride": last // POINTS_PER_LINE + 1}


@dataclass(frozen=True)
class LotLine:
    """One lot in the RFQ's table."""

    lot: Lot
    spec: LotSpec
    awards: list[Award]
    #: The time left in the round. It is set only while the lot is paused.
    time_left: timedelta | None
    #: The price of the leading bid, in a running lot that has one.
    leading_price: Decimal | None
    auction: Auction


def lot_lines(work: Work, rfq: RfqRow) -> list[LotLine]:
    """Every lot, in the buyer's order."""
    query = select_lots(LotRow.rfq_id == rfq.id).order_by(col(LotRow.position))
    rows = work.session.exec(query).all()
    auctions, won = lots.auctions(work, rfq, rows), lots.awards_by_lot(work, rows)
    lines = []
    for row in rows:
        lot, auction = lots.lot_of(row, auctions[row.pk]), auctions[row.pk]
        leading = leading_deal(row, lot, auction)
        price = leading.price if leading else None
        awards = won.get(lot.id, [])
        lines.append(LotLine(lot, auction.spec, awards, row.time_left, price, auction))
    return lines
