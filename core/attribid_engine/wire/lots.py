"""A lot, ready to run: its terms, its names, and its amounts as people write them."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from attribid_engine.model import Award, Bid
from attribid_engine.wire.ranges import at_its_highest, ranges_of
from attribid_engine.wire.specs import compile_lot
from attribid_schemas import limits
from attribid_schemas.currencies import MINOR_UNIT_DECIMALS
from attribid_schemas.money import line_total
from attribid_schemas.problems import FieldError, Refusal
from attribid_schemas.rfqs import LotSpec, RfqSpec
from attribid_schemas.terms import BundlePrice, Deal, LevelPrices, Offer


class Auction:
    """One lot. It holds no state, so it can be shared and kept for as long as the lot runs."""

    def __init__(self, spec: LotSpec, currency: str) -> None:
        decimals = spec.price_decimals
        if decimals is None:
            decimals = MINOR_UNIT_DECIMALS[currency]
        self.currency = currency
        self.terms, self.catalogue = compile_lot(at_its_highest(spec, decimals), decimals)
        #: Where there are ranges, ``terms`` has their tops as its values: close through ``Judge``.
        self.ranges = ranges_of(spec, self.catalogue, decimals)
        settled = {"price_decimals": decimals, "increment": self.terms.money(self.terms.increment)}
        #: The spec with the defaults filled in, so that no later release can fill them otherwise.
        self.spec = spec.model_copy(update=settled)

    def level_prices(self, prices: Iterable[tuple[int, int]]) -> LevelPrices:
        """Prices by item as ``{attribute: {level: price}}``; empty if items are bundles."""
        named: LevelPrices = {}
        if not self.catalogue.by_bundle:
            for item, price in prices:
                [(attribute, level)] = self.catalogue.labels[item].items()
                named.setdefault(attribute, {})[level] = self.terms.money(price)
        return named

    def bundle_prices(self, prices: Iterable[tuple[int, int]]) -> list[BundlePrice]:
        """Prices by item as a list of bundles; empty if items are levels."""
        if not self.catalogue.by_bundle:
            return []
        return [
            BundlePrice(levels=self.label(item), price=self.terms.money(price))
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
        money, labels = self.terms.money, self.catalogue.labels
        prices: dict[str, dict[str, str]] = {}
        bundles = []
        for item, price in sorted(bid.prices.items()):
            if self.catalogue.by_bundle:
                bundles.append({"levels": labels[item], "price": str(money(price))})
            else:
                [(attribute, level)] = labels[item].items()
                prices.setdefault(attribute, {})[level] = str(money(price))
        return {
            "prices": prices,
            "bundles": bundles,
            "discount": str(money(bid.discount)),
            "last_and_final": [
                self.terms.groups[group].name for group in sorted(bid.last_and_final)
            ],
        }

    def deal(self, award: Award) -> Deal:
        """An award in the buyer's names."""
        price = self.terms.money(award.price)
        return Deal(levels=self.catalogue.levels(award.items), price=price, total=self.total(price))

    def total(self, price: Decimal) -> Decimal:
        """What the whole quantity comes to at this price."""
        decimals = MINOR_UNIT_DECIMALS[self.currency]
        return line_total(price, self.spec.quantity, self.spec.price_basis, decimals)


def auctions_of(rfq: RfqSpec) -> list[Auction]:
    """Every lot of an RFQ, or one refusal that names the first fault in each lot."""
    auctions, faults, prices = [], [], 0
    for index, spec in enumerate(rfq.lots):
        defaults = {"price_decimals": rfq.price_decimals, "max_rounds": rfq.max_rounds}
        unset = {name: value for name, value in defaults.items() if getattr(spec, name) is None}
        try:
            auctions.append(Auction(spec.model_copy(update=unset), rfq.currency))
        except Refusal as refusal:
            faults += [fault.under("lots", index) for fault in refusal.errors]
            continue
        prices += len(auctions[-1].terms.values)
        if prices > limits.PRICES_PER_RFQ:
            message = f"have over {limits.PRICES_PER_RFQ:,} levels and bundles; split the RFQ"
            faults.append(FieldError.at(["lots"], message))
            break
    if faults:
        raise Refusal.of_fields(faults)
    return auctions
