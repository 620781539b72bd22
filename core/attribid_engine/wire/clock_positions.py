"""What one supplier may see of a clock lot: its own offer and ask, in its own currency."""

from fractions import Fraction
from functools import cached_property

from attribid_engine.mechanisms.clock import model
from attribid_engine.mechanisms.clock.model import ClockState, Conversion
from attribid_engine.wire.clock_records import award_of
from attribid_engine.wire.lots import Auction
from attribid_schemas.terms import Deal
from attribid_schemas.views import BundleAsk, ClockTerms, LotTerms, Position, StandingOffer


class ClockPositions:
    """Builds suppliers' positions in one clock lot."""

    def __init__(self, auction: Auction, terms: model.ClockTerms, common: LotTerms) -> None:
        self._auction, self._terms, self._common = auction, terms, common
        self._by_currency: dict[str | None, LotTerms] = {}

    def terms(self, conversion: Conversion) -> LotTerms:
        """The lot in this supplier's currency. Its adjustment has no effect on what it sees."""
        if conversion.currency not in self._by_currency:
            self._by_currency[conversion.currency] = self._converted_terms(conversion)
        return self._by_currency[conversion.currency]

    def of(self, state: ClockState, supplier: str) -> Position:
        """The position of a supplier that has been admitted."""
        money, conversion = self._terms.money, state.conversion(supplier)
        phase, ask = state.phase_of(supplier), state.ask(supplier)
        return Position(
            **vars(self.terms(conversion)),
            round=state.round,
            phase=phase,
            bundles=self._bundles if phase == "quote" else [],
            discount=money(0, conversion.decimals),
            active=phase is not None,
            award=self._award(state, supplier),
            standing_offer=self._standing_offer(state, supplier),
            ask=None if ask is None else money(ask, conversion.decimals),
            rank=self._rank(state, supplier),
            stopped=state.stopped.get(supplier),
        )

    @cached_property
    def _bundles(self) -> list[BundleAsk]:
        catalogue = self._auction.catalogue
        labels = catalogue.labels if catalogue.by_bundle else ()
        return [BundleAsk(levels=dict(label), ask=None) for label in labels]

    def _converted_terms(self, conversion: Conversion) -> LotTerms:
        auction, spec = self._auction, self._auction.spec
        decimals = self._terms.decimals if conversion.decimals is None else conversion.decimals
        premiums = self._premiums() if spec.publish_values else {}
        values = [
            (item, round(Fraction(each) / conversion.rate)) for item, each in premiums.items()
        ]
        own = {
            "currency": conversion.currency or auction.currency,
            "price_decimals": decimals,
            "increment": self._terms.money(0, decimals),
            "clock": ClockTerms(
                split=bool(spec.split),
                max_quantity=auction.quantity(self._terms.max_quantity),
                pricing=spec.pricing or "clock",
                show_rank=bool(spec.show_rank),
                level_values=auction.level_prices(values, decimals),
                bundle_values=auction.bundle_prices(values, decimals),
            ),
        }
        return self._common.model_copy(update=own)

    def _premiums(self) -> dict[int, int]:
        """What each item is worth over the least that the buyer could take in its place."""
        values, premiums = self._terms.values, dict[int, int]()
        for group in self._terms.groups:
            least = 0 if group.optional else min(values[item] for item in group.items)
            premiums |= {item: values[item] - least for item in group.items}
        return premiums

    def _standing_offer(self, state: ClockState, supplier: str) -> StandingOffer | None:
        if (offer := state.offers.get(supplier)) is None:
            return None
        decimals = state.conversion(supplier).decimals
        return StandingOffer(
            levels=self._auction.catalogue.levels(offer.items),
            quote=self._terms.money(offer.quote, decimals),
            price=self._terms.money(offer.price, decimals),
            capacity=self._auction.quantity(offer.capacity),
        )

    def _rank(self, state: ClockState, supplier: str) -> int | None:
        if not self._auction.spec.show_rank or supplier not in state.offers:
            return None
        return list(state.scores).index(supplier) + 1

    def _award(self, state: ClockState, supplier: str) -> Deal | None:
        share = next((each for each in state.shares if each.winner == supplier), None)
        if share is None:
            return None
        award = award_of(self._auction, state, share)
        return Deal(
            levels=award.levels,
            price=award.price,
            total=self._auction.total(award.price, award.quantity, award.currency),
            quantity=award.quantity if self._auction.spec.split else None,
            rebate_percent=award.rebate_percent,
        )
