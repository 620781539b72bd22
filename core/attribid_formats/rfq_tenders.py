"""From an RFQ's lots to its tender, and from a plan back to the lots.

The service and a journal's replay both use these functions, so they judge a plan alike.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, NamedTuple

from attribid_awards.volume_terms import with_volume_terms
from attribid_engine import State
from attribid_engine.mechanisms.clock.model import ClockState, Share
from attribid_engine.wire import Auction
from attribid_engine.wire.clock_records import terms_of
from attribid_schemas import limits
from attribid_schemas.award_rules import AwardRule
from attribid_schemas.clock import Adjustment, SupplierTerms
from attribid_schemas.plan_options import AwardByPlan
from attribid_schemas.plans import Plan, PlanAward
from attribid_schemas.reading import validate
from attribid_schemas.results import LotAward
from attribid_schemas.tenders import Tender, TenderLot, TenderOffer, TenderSupplier
from attribid_schemas.volume_terms import VolumeTerms


class FinalLot(NamedTuple):
    """A lot whose bidding has ended."""

    auction: Auction
    state: State | None
    is_cancelled: bool


@dataclass(frozen=True)
class Bidding:
    """All that a tender is made from."""

    option: AwardByPlan
    lots: Sequence[FinalLot]
    #: Every invited supplier, with its currency and adjustment if it has either.
    suppliers: Mapping[str, SupplierTerms | None]
    disqualified: Collection[str]
    volume_terms: Mapping[str, VolumeTerms]
    title: str | None = None
    names: Mapping[str, str] = field(default_factory=dict)


def tender_of(bidding: Bidding) -> Tender:
    """The offers that can win, without rules. A lot that was cancelled while it ran is left out."""
    lots = [lot for lot in bidding.lots if _had_offers(lot.state) or not lot.is_cancelled]
    ids, first = {lot.auction.spec.id for lot in lots}, lots[0].auction
    tender = Tender(
        title=bidding.title,
        currency=first.currency,
        exchange_rates=dict(first.exchange_rates),
        lots=[_lot(lot.auction) for lot in lots],
        offers=[offer for lot in lots for offer in _offers(lot, bidding.disqualified)],
        suppliers=[_supplier(bidding, each, ids) for each in bidding.suppliers],
        coverage="lots",
    )
    quotes = {key: quote for lot in lots for key, quote in _quotes(lot, bidding.volume_terms)}
    return with_volume_terms(tender, bidding.volume_terms, quotes)


def with_rules(tender: Tender, rules: Sequence[AwardRule | Any], partial: bool) -> Tender:
    """Raises ``Refusal`` if a rule names a lot or a supplier that the tender does not have."""
    return validate(Tender, vars(tender) | {"rules": list(rules), "partial": partial})


def awards_by_lot(plan: Plan, lots: Sequence[FinalLot]) -> dict[str, list[LotAward]]:
    """The plan's awards, with their levels, and at the prices that are paid."""
    by_id = {lot.auction.spec.id: lot for lot in lots}
    rebates = {each.supplier: each.rebate_percent for each in plan.winners}
    found: dict[str, list[LotAward]] = {}

    def award_of(award: PlanAward) -> LotAward:
        auction, state, _ = by_id[award.lot]
        return LotAward(
            supplier=award.supplier,
            quantity=auction.quantity(_steps(auction, award)),
            levels=auction.catalogue.levels(_clock(state).offers[award.supplier].items),
            price=award.price if award.net_price is None else award.net_price,
            currency=award.currency,
            rebate_percent=rebates[award.supplier],
        )

    for award in plan.awards:
        found.setdefault(award.lot, []).append(award_of(award))
    return found


def settled(auction: Auction, state: State | None, awards: Sequence[LotAward]) -> ClockState:
    """A lot that awaited a plan, with these awards or with none."""
    before, shares = _clock(state), []
    if before.plan != "awaited":
        raise ValueError("the lot does not await a plan")
    for award in awards:
        decimals = max(0, -int(award.price.as_tuple().exponent))
        rebate = None if award.rebate_percent is None else f"{award.rebate_percent:f}"
        price = int(award.price.scaleb(decimals))
        shares.append(Share(award.supplier, _steps(auction, award), price, decimals, rebate))
    leader = shares[0].winner if shares else None
    return replace(before, plan="settled", shares=tuple(shares), leader=leader)


def _steps(auction: Auction, award: PlanAward | LotAward) -> int:
    return int(award.quantity / auction.quantity(1))


def _clock(state: State | None) -> ClockState:
    if not isinstance(state, ClockState):
        raise ValueError("the lot has no offers for a plan")
    return state


def _had_offers(state: State | None) -> bool:
    return isinstance(state, ClockState) and state.plan is not None


def _lot(auction: Auction) -> TenderLot:
    stated = {"id", "title", "unit", "price_basis", "baseline_price"}
    return TenderLot(
        **auction.spec.model_dump(include=stated),
        quantity=auction.quantity(terms_of(auction).quantity),
        split=bool(auction.spec.split),
    )


def _offers(lot: FinalLot, disqualified: Collection[str]) -> Iterator[TenderOffer]:
    if not _had_offers(lot.state):
        return
    auction, terms, state = lot.auction, terms_of(lot.auction), _clock(lot.state)
    for supplier, score in state.scores.items():
        offer = state.offers[supplier]
        price = terms.money(offer.price, state.conversion(supplier).decimals)
        # The prices of several levels can add up to more than any amount may be.
        is_too_high = (terms.has_reserve and score < 0) or price >= 10**limits.WHOLE_DIGITS
        if not is_too_high and supplier not in disqualified:
            is_limited = offer.capacity < terms.quantity
            yield TenderOffer(
                supplier=supplier,
                lot=auction.spec.id,
                price=price,
                value=terms.money(offer.value) if offer.value else None,
                capacity=auction.quantity(offer.capacity) if is_limited else None,
            )


def _quotes(lot: FinalLot, suppliers: Collection[str]) -> Iterator[tuple[tuple[str, str], Decimal]]:
    if isinstance(state := lot.state, ClockState):
        for supplier in state.offers.keys() & suppliers:
            quote, decimals = state.offers[supplier].quote, state.conversion(supplier).decimals
            yield (lot.auction.spec.id, supplier), lot.auction.terms.money(quote, decimals)


def _supplier(bidding: Bidding, supplier: str, lots: Collection[str]) -> TenderSupplier:
    terms = bidding.suppliers[supplier] or SupplierTerms()
    return TenderSupplier(
        id=supplier,
        name=bidding.names.get(supplier),
        currency=terms.currency,
        adjustment=_within(terms.adjustment, lots),
        fixed_cost=bidding.option.fixed_costs.get(supplier),
    )


def _within(adjustment: Adjustment | None, lots: Collection[str]) -> Adjustment | None:
    if adjustment is None or adjustment.lots is None:
        return adjustment
    kept = [lot for lot in adjustment.lots if lot in lots]
    return adjustment.model_copy(update={"lots": kept}) if kept else None
