"""What one supplier may see of a lot. The services, proxies and simulations all use this view."""

from functools import cached_property

from attribid_engine.mechanisms.clock.model import ClockState, ClockTerms
from attribid_engine.model import State
from attribid_engine.wire.clock_positions import ClockPositions
from attribid_engine.wire.lots import Auction, conversion_for
from attribid_engine.wire.specs import has_asks
from attribid_schemas.clock import SupplierTerms
from attribid_schemas.terms import LevelPrices
from attribid_schemas.views import AttributeView, BundleAsk, LotTerms, Position


class Positions:
    """Builds suppliers' positions in one lot. Keep it across rounds: it reuses unchanged asks."""

    def __init__(self, auction: Auction) -> None:
        self._auction = auction
        self._bundles: dict[int, tuple[int | None, BundleAsk]] = {}
        self._shown: tuple[State, LevelPrices, list[BundleAsk]] | None = None

    @cached_property
    def terms(self) -> LotTerms:
        """The lot without its values, for a supplier that bids in the RFQ's currency."""
        return self.terms_in(None)

    def terms_in(self, currency: str | None) -> LotTerms:
        """The lot without its values, for a supplier that bids in this currency."""
        if self._clock is None:
            return self._common_terms
        return self._clock.terms(conversion_for(self._auction, SupplierTerms(currency=currency)))

    @cached_property
    def _clock(self) -> ClockPositions | None:
        terms = self._auction.terms
        if not isinstance(terms, ClockTerms):
            return None
        return ClockPositions(self._auction, terms, self._common_terms)

    @cached_property
    def _common_terms(self) -> LotTerms:
        auction, spec = self._auction, self._auction.spec
        return LotTerms(
            id=spec.id,
            title=spec.title,
            description=spec.description,
            item_code=spec.item_code,
            delivery_date=spec.delivery_date,
            currency=auction.currency,
            quantity=spec.quantity,
            unit=spec.unit,
            price_basis=spec.price_basis,
            price_decimals=auction.terms.decimals,
            mechanism=spec.mechanism,
            priced_by_bundle=auction.catalogue.by_bundle,
            adaptive=auction.ranges is not None,
            # The default increment follows from the values, so it is shown only where it is used.
            increment=auction.terms.money(
                auction.terms.increment if has_asks(auction.terms) else 0
            ),
            max_rounds=spec.max_rounds,
            attributes=[
                AttributeView(name=a.name, optional=a.optional, levels=[k.name for k in a.levels])
                for a in spec.attributes
            ],
        )

    def of(self, state: State | None, supplier: str, currency: str | None = None) -> Position:
        """The supplier's position. ``state`` is None before the lot opens.

        ``currency`` is the supplier's own. It is needed only while the state does not know it.
        """
        auction, terms = self._auction, self._auction.terms
        if self._clock and isinstance(state, ClockState) and supplier in state.suppliers:
            return self._clock.of(state, supplier)
        if state is None or supplier not in state.active:
            # Those who are out see no asks: in a final offer, the asks are the buyer's values.
            award = state.award if state else None
            return Position(
                **vars(self.terms_in(currency) if currency else self.terms),
                round=state.round if state else 0,
                discount=terms.money(0),
                award=auction.deal(award) if award and award.winner == supplier else None,
            )
        asks, bundles = self._asks(state)
        leading = supplier == state.leader
        return Position(
            **vars(self.terms),
            round=state.round,
            phase=state.phase,
            asks=asks,
            bundles=bundles,
            discount=terms.money(0 if state.phase == "sealed" else state.discount),
            active=True,
            leading=leading,
            last_and_final=auction.level_prices(sorted(state.finals.get(supplier, {}).items())),
            closed_attributes=[
                terms.groups[g].name for g in sorted(state.struck.get(supplier, ()))
            ],
            standing_bid=auction.offer(state.standing) if leading and state.standing else None,
        )

    def is_common(self, state: State | None, supplier: str) -> bool:
        """Whether the supplier has the one position that all have who only follow the asks."""
        return (
            state is not None
            and self._clock is None
            and supplier in state.active
            and supplier != state.leader
            and not (state.finals.get(supplier) or state.struck.get(supplier))
        )

    def _asks(self, state: State) -> tuple[LevelPrices, list[BundleAsk]]:
        if self._shown is None or self._shown[0] is not state:
            sealed = state.phase == "sealed"
            asks = {} if sealed else self._auction.level_prices(enumerate(state.asks))
            priced = enumerate(state.asks) if self._auction.catalogue.by_bundle else ()
            bundles = [self._bundle(item, None if sealed else ask) for item, ask in priced]
            self._shown = state, asks, bundles
        return self._shown[1:]

    def _bundle(self, item: int, ask: int | None) -> BundleAsk:
        known = self._bundles.get(item)
        if known is None or known[0] != ask:
            amount = None if ask is None else self._auction.terms.money(ask)
            known = self._bundles[item] = (
                ask,
                BundleAsk(levels=self._auction.label(item), ask=amount),
            )
        return known[1]
