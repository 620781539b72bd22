"""A lot, ready to run: its terms, its names, and its amounts as people write them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal, localcontext
from functools import lru_cache
from typing import Any

from attribid_engine import rounds
from attribid_engine.mechanisms.clock.model import UNCONVERTED, ClockMove, ClockState, Conversion
from attribid_engine.model import RULES_VERSION, Award, Bid, State, Terms
from attribid_engine.wire import clock_specs
from attribid_engine.wire.ranges import at_its_highest, ranges_of
from attribid_engine.wire.specs import compile_lot
from attribid_schemas.clock import SupplierTerms
from attribid_schemas.currencies import MINOR_UNIT_DECIMALS
from attribid_schemas.money import line_total
from attribid_schemas.rfqs import LotSpec
from attribid_schemas.terms import BundlePrice, Deal, LevelPrices, Offer


class Auction:
    """One lot. It holds no state, so it can be shared and kept for as long as the lot runs."""

    def __init__(
        self, spec: LotSpec, currency: str, exchange_rates: Mapping[str, Decimal] | None = None
    ) -> None:
        decimals = spec.price_decimals
        if decimals is None:
            decimals = MINOR_UNIT_DECIMALS[currency]
        self.currency, self.exchange_rates = currency, exchange_rates or {}
        self.terms: Terms
        settled: dict[str, Any] = {"price_decimals": decimals}
        if clock_specs.is_clock(spec):
            settled["max_rounds"] = spec.max_rounds or clock_specs.DEFAULT_ROUNDS
            limited = spec.model_copy(update=settled)
            self.terms, self.catalogue = clock_specs.compile_clock_lot(limited, decimals)
        else:
            clock_specs.require_no_clock_options(spec, f'has no use with "{spec.mechanism}"')
            self.terms, self.catalogue = compile_lot(at_its_highest(spec, decimals), decimals)
            settled["increment"] = self.terms.money(self.terms.increment)
        #: Where there are ranges, ``terms`` has their tops as its values: close through ``Judge``.
        self.ranges = ranges_of(spec, self.catalogue, decimals)
        #: The spec with the defaults filled in, so that no later release can fill them otherwise.
        self.spec = spec.model_copy(update=settled)

    def open(
        self,
        suppliers: Sequence[str],
        supplier_terms: Mapping[str, SupplierTerms] | None = None,
        rules_version: int = RULES_VERSION,
    ) -> State:
        """Round 1, with each supplier bidding on its own terms."""
        state = rounds.open_lot(self.terms, suppliers, rules_version)
        return self._with_terms(state, supplier_terms or {})

    def admit(self, state: State, supplier: str, terms: SupplierTerms | None = None) -> State:
        """Let a supplier in late, if there is still time for it."""
        return self._with_terms(rounds.admit(state, supplier), {supplier: terms} if terms else {})

    def level_prices(
        self, prices: Iterable[tuple[int, int]], decimals: int | None = None
    ) -> LevelPrices:
        """Prices by item as ``{attribute: {level: price}}``; empty if items are bundles."""
        named: LevelPrices = {}
        if not self.catalogue.by_bundle:
            for item, price in prices:
                [(attribute, level)] = self.catalogue.labels[item].items()
                named.setdefault(attribute, {})[level] = self.terms.money(price, decimals)
        return named

    def bundle_prices(
        self, prices: Iterable[tuple[int, int]], decimals: int | None = None
    ) -> list[BundlePrice]:
        """Prices by item as a list of bundles; empty if items are levels."""
        if not self.catalogue.by_bundle:
            return []
        return [
            BundlePrice(levels=self.label(item), price=self.terms.money(price, decimals))
            for item, price in prices
        ]

    def label(self, item: int | None) -> dict[str, str]:
        """An item's levels."""
        label: Mapping[str, str] = {} if item is None else self.catalogue.labels[item]
        return dict(label)

    def offer(self, bid: Bid) -> Offer:
        """A bid in the buyer's names."""
        return Offer.model_validate(self.offer_json(bid))

    def offer_json(self, bid: Bid) -> dict[str, Any]:
        """``offer`` as JSON values."""
        own = bid.decimals if isinstance(bid, ClockMove) else None
        decimals, labels = self.terms.decimals if own is None else own, self.catalogue.labels
        prices: dict[str, dict[str, str]] = {}
        bundles = []
        for item, price in sorted(bid.prices.items()):
            if self.catalogue.by_bundle:
                bundles.append({"levels": labels[item], "price": money_text(price, decimals)})
            else:
                [(attribute, level)] = labels[item].items()
                prices.setdefault(attribute, {})[level] = money_text(price, decimals)
        finals = bid.last_and_final
        offer = {
            "prices": prices,
            "bundles": bundles,
            "discount": money_text(bid.discount, decimals),
            "last_and_final": [self.terms.groups[g].name for g in sorted(finals)] if finals else [],
        }
        return offer | self._clock_fields(bid) if isinstance(bid, ClockMove) else offer

    def deal(self, award: Award) -> Deal:
        """An award of the whole lot, in the buyer's names and currency."""
        price = self.terms.money(award.price)
        return Deal(levels=self.catalogue.levels(award.items), price=price, total=self.total(price))

    def quantity(self, steps: int) -> Decimal:
        """One of the engine's quantities, in the lot's unit."""
        if not self.spec.split:
            return self.spec.quantity * steps
        return Decimal(steps).scaleb(-clock_specs.quantity_decimals(self.spec))

    def total(
        self, price: Decimal, quantity: Decimal | None = None, currency: str | None = None
    ) -> Decimal:
        """What a quantity comes to at this price. By default all of it, in the RFQ's currency."""
        decimals = MINOR_UNIT_DECIMALS[currency or self.currency]
        quantity = self.spec.quantity if quantity is None else quantity
        return line_total(price, quantity, self.spec.price_basis, decimals)

    def _clock_fields(self, move: ClockMove) -> dict[str, str]:
        stated = {}
        if move.capacity is not None:
            stated["capacity"] = str(self.quantity(move.capacity))
        if move.price is not None:
            stated["price"] = str(self.terms.money(move.price, move.decimals))
        if move.currency is not None:
            stated["currency"] = move.currency
        return stated

    def _with_terms(self, state: State, supplier_terms: Mapping[str, SupplierTerms]) -> State:
        if not isinstance(state, ClockState):
            return state
        # A supplier's terms are fixed when it is first admitted.
        added = {
            supplier: conversion_for(self, terms)
            for supplier, terms in supplier_terms.items()
            if supplier in state.active and supplier not in state.offers
        }
        return replace(state, conversions={**added, **state.conversions})


@lru_cache(4096)
def money_text(units: int, decimals: int) -> str:
    """``Terms.money`` as JSON has it. A close writes each price twice, so the text is cached."""
    return str(Decimal(units).scaleb(-decimals))


def conversion_for(auction: Auction, terms: SupplierTerms | None) -> Conversion:
    """How the prices of a supplier with these terms count."""
    if terms is None:
        return UNCONVERTED
    is_foreign = terms.currency not in (None, auction.currency)
    rate = auction.exchange_rates[terms.currency or ""] if is_foreign else None
    return clock_specs.conversion_of(
        auction.spec, auction.terms.decimals, auction.currency, terms, rate
    )


def in_rfq_currency(
    auction: Auction, amount: Decimal, currency: str | None, decimals: int
) -> Decimal:
    """An amount of a supplier's in the RFQ's currency, rounded half up to these decimals."""
    if currency in (None, auction.currency):
        return amount
    with localcontext(prec=80):
        exact = amount * auction.exchange_rates[currency or ""]
        return exact.quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP)


def kind_of(bid: Bid | None) -> str:
    """A checked move's ``kind``, as receipts and the journal name it."""
    if isinstance(bid, ClockMove):
        return bid.kind
    return "bid" if bid else "leave"
