"""The efficient allocation of a clock lot and its Vickrey prices, on a scenario's plain data.

It imports nothing from Attribid, and shares no method with the engine. It tries every combination
and every way to share out the quantity, and prices each unit by what the others lose through it.
"""

import itertools
import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache

from tests.engine.oracle import accepted, cost_of

MINOR_UNITS = {"USD": 2, "GBP": 2, "JPY": 0, "KWD": 3}


def has_reserve(lot):
    if lot.get("bundles"):
        return all("value" in bundle for bundle in lot["bundles"])
    return all("value" in level for each in lot["attributes"] for level in each["levels"])


def with_zero_values(lot):
    def valued(items):
        return [{"value": "0"} | each for each in items]

    attributes = [each | {"levels": valued(each["levels"])} for each in lot["attributes"]]
    return lot | {"attributes": attributes, "bundles": valued(lot.get("bundles", []))}


@dataclass(frozen=True)
class Supplier:
    plain: dict
    costs: object
    #: What one unit of its money counts as, and what is added to each of its prices.
    weight: Fraction
    surcharge: Fraction
    price_unit: Fraction
    #: In steps of the quantity.
    capacity: int

    def score(self, value, price):
        return value - self.weight * price - self.surcharge


class Market:
    def __init__(self, scenario):
        rfq = scenario["rfq"]
        [self.lot] = rfq["lots"]
        self.has_reserve = has_reserve(self.lot)
        self.combinations = accepted(with_zero_values(self.lot))
        quantity = Decimal(self.lot.get("quantity", "1"))
        is_split = self.lot.get("split")
        self.step = Fraction(10) ** quantity.as_tuple().exponent if is_split else Fraction(quantity)
        self.steps = int(Fraction(quantity) / self.step)
        self.suppliers = {each["id"]: self._supplier(rfq, each) for each in scenario["suppliers"]}
        self.surpluses = {
            name: max(possible)
            for name, each in self.suppliers.items()
            if each.capacity
            and (
                possible := [
                    each.score(value, cost)
                    for levels, value in self.combinations
                    if (cost := cost_of(each.costs, levels)) is not None
                ]
            )
        }
        self.best = cache(self._best)

    def _supplier(self, rfq, plain):
        currency, adjustment = plain.get("currency", rfq["currency"]), plain.get("adjustment", {})
        rate = Fraction(rfq.get("exchange_rates", {}).get(currency, 1))
        capacity = Fraction(plain.get("capacity", {}).get(self.lot["id"], self.steps * self.step))
        share = Fraction(self.lot.get("max_share", 1)) * self.steps
        return Supplier(
            plain,
            plain["costs"].get(self.lot["id"], {}),
            rate * (1 + Fraction(adjustment.get("percent", 0)) / 100),
            Fraction(adjustment.get("amount", 0)),
            Fraction(1, 10 ** MINOR_UNITS[currency]),
            min(math.floor(capacity / self.step), math.floor(share)),
        )

    def value(self, levels):
        return next(value for each, value in self.combinations if each == levels)

    def surplus(self, name, levels):
        supplier = self.suppliers[name]
        return supplier.score(self.value(levels), cost_of(supplier.costs, levels))

    def quote(self, name, levels):
        """What the straightforward supplier asks for this combination."""
        supplier = self.suppliers[name]
        costs = (cost_of(supplier.costs, each) for each, _ in self.combinations)
        cheapest = min(cost for cost in costs if cost is not None)
        margin = cheapest * Fraction(supplier.plain.get("markup", "0.25")) / supplier.price_unit
        return cost_of(supplier.costs, levels) + math.ceil(margin) * supplier.price_unit

    def _best(self, steps, without=None):
        """The greatest surplus from this many steps, and how many of them are then bought.

        Without a reserve, the buyer first wants as many as it can get.
        """
        names = [name for name in self.surpluses if name != without]
        shares = itertools.product(*(range(self.suppliers[name].capacity + 1) for name in names))
        outcomes = [
            (sum(n * self.surpluses[name] for n, name in zip(each, names, strict=True)), sum(each))
            for each in shares
            if sum(each) <= steps
        ]
        return max(outcomes, key=None if self.has_reserve else lambda each: each[::-1])

    def price(self, name, levels, steps):
        """The average over its units of the Vickrey price, or of its quote where that is lower."""
        supplier, quote, total = self.suppliers[name], self.quote(name, levels), 0
        for taken in range(steps):
            before, bought = self.best(self.steps - taken, name)
            after, still_bought = self.best(self.steps - taken - 1, name)
            if not self.has_reserve and bought == still_bought:
                total += quote
                continue
            vickrey = (self.value(levels) - supplier.surcharge - (before - after)) / supplier.weight
            total += min(quote, math.floor(vickrey / supplier.price_unit) * supplier.price_unit)
        return math.ceil(total / steps / supplier.price_unit) * supplier.price_unit
