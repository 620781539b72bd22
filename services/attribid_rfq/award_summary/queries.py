"""How each lot's bidding ended, as far as the reasons for its result need to know."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from sqlalchemy import JSON, cast, text
from sqlmodel import col, select

from attribid_engine import load_state
from attribid_engine.mechanisms.clock.model import ClockTerms
from attribid_engine.wire import spending
from attribid_rfq.standings import queries as standings
from attribid_schemas.comparisons import ComparedOffer
from attribid_schemas.terms import Phase
from attribid_store.database.tables import JournalRow, LotRow, RoundRow
from attribid_store.unit_of_work import Work

# A supplier's last move in a round is the one that counts. A voided one counts only by itself.
_MOVES = text("""
    SELECT DISTINCT lot_pk, supplier_id, move FROM (
        SELECT DISTINCT ON (lot_pk, bids.round, supplier_id, voided) lot_pk, supplier_id,
            CASE WHEN bid IS NULL OR bid ->> 'kind' = 'leave' THEN 'left'
                 WHEN voided THEN 'voided' ELSE 'bid' END AS move
        FROM bids JOIN lots ON lots.pk = lot_pk WHERE rfq_id = :rfq AND status <> 'awarded'
        ORDER BY lot_pk, bids.round, supplier_id, voided, bids.pk DESC
    ) AS last_moves
""")


@dataclass(frozen=True)
class Ending:
    """The end of one lot's bidding."""

    #: The best first.
    offers: list[ComparedOffer]
    last_phase: Phase | None
    pays_own_price: bool
    #: In a split lot, how much an award on the first quotes would have covered.
    quoted_quantity: Decimal | None
    #: In a lot that is not awarded: the suppliers by their moves, `bid`, `voided` and `left`.
    moves: defaultdict[str, set[str]]
    cancel_reason: str | None


def endings(work: Work, rfq_id: str, lots: Sequence[standings.Standing]) -> dict[str, Ending]:
    """By lot id. ``lots`` are all the RFQ's."""
    pks = {lot.pk: lot.id for lot in lots}
    auctions, offers = (
        work.store.auctions.load(work.session, list(pks)),
        standings.offers(work, pks),
    )
    is_last = (col(RoundRow.lot_pk) == LotRow.pk) & (col(RoundRow.number) == LotRow.round)
    last = select(RoundRow.lot_pk, col(RoundRow.record)["phase"].as_string()).join(LotRow, is_last)
    phases = dict(work.session.exec(last.where(LotRow.rfq_id == rfq_id)).all())
    moves: dict[int, defaultdict[str, set[str]]] = {pk: defaultdict(set) for pk in pks}
    for pk, supplier, move in work.session.connection().execute(_MOVES, {"rfq": rfq_id}):
        moves[pk][move].add(supplier)
    split = col(LotRow.pk).in_([pk for pk in pks if auctions[pk].spec.split])
    quoted = {
        pk: spending.awards_at_quotes(auctions[pk], load_state(auctions[pk].terms, {**state}))
        for pk, state in work.session.exec(select(LotRow.pk, LotRow.state).where(split))
        if state
    }
    reasons = _cancel_reasons(work, rfq_id)
    return {
        lot: Ending(
            offers=offers[pk],
            last_phase=phases.get(pk),
            pays_own_price=isinstance(terms := auctions[pk].terms, ClockTerms) and terms.own_price,
            quoted_quantity=sum((each.quantity for each in quoted[pk]), Decimal(0))
            if pk in quoted
            else None,
            moves=moves[pk],
            cancel_reason=reasons.get(pk),
        )
        for pk, lot in pks.items()
    }


def _cancel_reasons(work: Work, rfq_id: str) -> dict[int, str | None]:
    """Only its journal has the reason for which a lot was cancelled."""
    entry = cast(JournalRow.line, JSON)
    reasons = select(JournalRow.lot_pk, entry["reason"].as_string()).join(LotRow)
    reasons = reasons.where(LotRow.rfq_id == rfq_id, LotRow.status == "cancelled")
    return dict(work.session.exec(reasons.where(entry["type"].as_string() == "cancel")).all())
