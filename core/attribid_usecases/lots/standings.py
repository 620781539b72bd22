"""Keeping each lot's standing up to date, so that a page of 500 lots need not load them all.

A clock lot's standing is stored by the transaction that changes the lot, or right after the close
of a round in step. A lot for bots can close hundreds of rounds a second, so its standing waits
until somebody reads it. A reader also stores any other standing that it finds out of date.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Row, or_, text, tuple_
from sqlalchemy.dialects.postgresql import insert
from sqlmodel import col, select

from attribid_engine import State, load_bid, load_state
from attribid_engine.rounds import readmittable
from attribid_engine.wire import Auction, comparing, spending
from attribid_engine.wire.clock_specs import is_clock
from attribid_engine.wire.comparing import FirstAndLast
from attribid_schemas.comparisons import ComparedOffer
from attribid_schemas.rounds import RoundRecord
from attribid_store.database.tables import LotRow, RoundRow, StandingRow
from attribid_store.unit_of_work import Work
from attribid_usecases.lookups import select_lots

#: The rounds whose spend is kept for the chart: the first ten, and then ever fewer.
_CHARTED_ROUNDS = (*range(1, 11), *(n * 10**e for e in range(4) for n in (15, 20, 30, 50, 70, 100)))
_DOUBTS = {"under_half_of_next", "under_half_of_today"}

# A round that was cancelled has no row. One that a restart broke off was due when it ended.
_ROUNDS = text("""
    SELECT lot.pk,
        (SELECT max(number) FROM rounds WHERE lot_pk = lot.pk AND number <= lot.last),
        (SELECT max(number) FROM rounds
         WHERE lot_pk = lot.pk AND number > lot.known AND number <= lot.last AND lot.can_restart
           AND CASE WHEN due_at = closed_at THEN record ->> 'ending' = 'restarted' END)
    FROM unnest(CAST(:pks AS bigint[]), CAST(:known AS int[]), CAST(:last AS int[]),
                CAST(:can_restart AS boolean[])) AS lot (pk, known, last, can_restart)
""")
# Only a supplier's last move in a round counts, and that may be a leave.
_FIRST_AND_LAST_BIDS = text("""
    WITH counted AS (
        SELECT DISTINCT ON (lot_pk, round, supplier_id)
            bids.pk, lot_pk, supplier_id, bid IS NOT NULL AS is_bid
        FROM unnest(CAST(:pks AS bigint[]), CAST(:after AS int[]), CAST(:last AS int[]))
            AS lot (pk, after, last)
        JOIN bids ON lot_pk = lot.pk AND round > lot.after AND round <= lot.last AND NOT voided
        ORDER BY lot_pk, round, supplier_id, bids.pk DESC
    ), ends AS (
        SELECT min(pk) AS first, max(pk) AS last FROM counted WHERE is_bid
        GROUP BY lot_pk, supplier_id
    )
    SELECT last.lot_pk, last.supplier_id, last.round, last.bid, first.round, first.bid
    FROM ends JOIN bids first ON first.pk = ends.first JOIN bids last ON last.pk = ends.last
    ORDER BY ends.first
""")


class _History(NamedTuple):
    closed: int
    restarted: int
    spends: dict[str, str | None]


def store_for_changed_lots(work: Work) -> None:
    """Store the standing of each clock lot that this transaction has changed."""
    store_for_clock_lots(work, list(work.touched.values()))


def store_for_clock_lots(work: Work, rows: Sequence[LotRow]) -> None:
    """Store the standings of those of these lots that are clock lots. They need not be locked."""
    auctions = work.store.auctions.load(work.session, [row.pk for row in rows])
    _store(work, [row for row in rows if is_clock(auctions[row.pk].spec)])


def bring_up_to_date(work: Work, lots: ColumnElement[bool] | bool) -> None:
    """Store the standings that these lots lack, or that are older than their lots."""
    is_old = or_(col(StandingRow.revision).is_(None), col(StandingRow.revision) < LotRow.revision)
    query = select_lots(lots, LotRow.revision > 0, is_old)
    _store(work, work.session.exec(query.outerjoin(StandingRow)).all())


def _store(work: Work, rows: Sequence[LotRow]) -> None:
    if not rows:
        return
    # Always in this order, so that two transactions cannot wait for each other.
    rows = sorted(rows, key=lambda row: row.pk)
    auctions = work.store.auctions.load(work.session, [row.pk for row in rows])
    histories = _histories(work, rows, auctions)
    bids = _bots_bids(work, [r for r in rows if not is_clock(auctions[r.pk].spec)], histories)
    values = [_standing(row, auctions[row.pk], histories[row.pk], bids[row.pk]) for row in rows]
    adding = insert(StandingRow)
    replacing = adding.on_conflict_do_update(
        index_elements=["lot_pk"],
        set_={name: adding.excluded[name] for name in values[0]},
        where=col(StandingRow.revision) < adding.excluded.revision,
    )
    work.session.connection().execute(replacing, values)


def _histories(
    work: Work, rows: Sequence[LotRow], auctions: Mapping[int, Auction]
) -> dict[int, _History]:
    """Add the rounds that have closed since each lot's standing was stored."""
    pks, connection = [row.pk for row in rows], work.session.connection()
    found = dict.fromkeys(pks, _History(0, 0, {}))
    columns = "lot_pk", "closed_round", "restarted_round", "earlier_spends", "spend"
    query = select(*(getattr(StandingRow, name) for name in columns))
    for pk, closed, restarted, spends, spend in connection.execute(
        query.where(col(StandingRow.lot_pk).in_(pks))
    ):
        last = {str(closed): None if spend is None else str(spend)}
        found[pk] = _History(closed, restarted, spends | last)
    lots = {
        "pks": pks,
        "known": [found[pk].closed for pk in pks],
        "last": [row.round - (row.ended_at is None) for row in rows],
        "can_restart": [not is_clock(auctions[pk].spec) for pk in pks],
    }
    missing = []
    for pk, closed, restarted in connection.execute(_ROUNDS, lots):
        known, wanted = found[pk].spends, [n for n in _CHARTED_ROUNDS if n < (closed or 0)]
        missing += [(pk, number) for number in wanted if str(number) not in known]
        spends = {str(number): known.get(str(number)) for number in wanted}
        found[pk] = _History(closed or 0, restarted or found[pk].restarted, spends)
    key = tuple_(col(RoundRow.lot_pk), col(RoundRow.number))
    records = select(RoundRow.lot_pk, RoundRow.record).where(key.in_(missing))
    for pk, record in connection.execute(records) if missing else ():
        leading = [bid for bid in record["bids"] if bid["supplier"] == record["leader"]]
        spend = comparing.spend_after(auctions[pk], RoundRecord(**{**record, "bids": leading}))
        found[pk].spends[str(record["number"])] = None if spend is None else str(spend)
    return found


def _bots_bids(
    work: Work, rows: Sequence[LotRow], histories: Mapping[int, _History]
) -> dict[int, list[Row[*tuple[Any, ...]]]]:
    """By lot, each supplier's first and last bid in the closed rounds since the last restart."""
    lots = {
        "pks": [row.pk for row in rows],
        "after": [histories[row.pk].restarted for row in rows],
        "last": [histories[row.pk].closed for row in rows],
    }
    found = defaultdict(list)
    for each in work.session.connection().execute(_FIRST_AND_LAST_BIDS, lots) if rows else ():
        found[each[0]].append(each)
    return found


def _standing(
    row: LotRow, auction: Auction, history: _History, stored_bids: Sequence[Row[*tuple[Any, ...]]]
) -> dict[str, Any]:
    state = None if row.state is None else load_state(auction.terms, row.state)
    live = None if row.status == "cancelled" else state
    bids = {}
    for _, supplier, number, last, first_number, first in stored_bids:
        bid, is_sealed = load_bid(last), number >= auction.terms.max_rounds
        is_sealed = is_sealed or auction.spec.mechanism == "sealed"
        earlier = bid if first_number == number else load_bid(first)
        bids[supplier] = FirstAndLast(earlier, bid, is_sealed)
    can_win = row.status not in ("cancelled", "no_trade")
    offers = comparing.compared_offers(auction, state, bids, can_win=can_win) if state else []
    won = spending.awards_now(auction, live) if live else []
    quoted = spending.awards_at_quotes(auction, live) if live and won else []
    counted = offers if live else []
    documents = [each.model_dump(mode="json") for each in offers]
    return {
        "lot_pk": row.pk,
        "revision": row.revision,
        "closed_round": history.closed,
        "restarted_round": history.restarted,
        "phase": state.phase if state else None,
        "max_rounds": auction.spec.max_rounds,
        "spend": spending.spend(auction, won),
        "quoted_spend": spending.spend(auction, quoted),
        "baseline_saving": spending.baseline_saving(auction, won),
        "earlier_spends": history.spends,
        "offers": documents,
        "winning_offers": [d for d, each in zip(documents, offers, strict=True) if _leads(each)],
        "is_doubtful": any(_DOUBTS.intersection(each.marks) for each in offers),
        "suppliers": [each.supplier for each in counted],
        "totals": [each.total for each in counted],
        "first_totals": [each.first_total for each in counted],
        "winners": [each.supplier for each in counted if each.quantity],
        "partial": [each.supplier for each in counted if each.capacity is not None],
        **_roles(state, offers if is_clock(auction.spec) else []),
    }


def _leads(offer: ComparedOffer) -> bool:
    """In a running lot with ranges, the best offer has no quantity."""
    return bool(offer.quantity) or "best" in offer.marks


def _roles(state: State | None, offers: Sequence[ComparedOffer]) -> dict[str, list[str]]:
    if state is None or state.phase is None:
        return {"asked": [], "idle": [], "missed": [], "stopped": []}
    asked, missed = set(state.awaited), readmittable(state)
    accounted_for = {*state.active, *missed}
    return {
        "asked": sorted(asked),
        "idle": [supplier for supplier in state.active if supplier not in asked],
        "missed": missed,
        "stopped": [each.supplier for each in offers if each.supplier not in accounted_for],
    }
