"""A lot with all values and costs known, by level or by bundle, in the engine's integers."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from attribid_client.costs import costs_of_bundles
from attribid_engine import Bid, Group, Terms
from attribid_engine.mechanisms.sealed import efficient_choice
from attribid_engine.wire import Auction
from attribid_engine.wire.ranges import unknowns
from attribid_schemas.scenarios import LotCosts


@dataclass(frozen=True)
class Trade:
    """A supplier and the items that it would deliver."""

    supplier: str
    items: tuple[int, ...]
    cost: int
    surplus: int


@dataclass(frozen=True)
class Market:
    """Of ``terms``, only the groups, the values and the decimals have a meaning here."""

    terms: Terms
    labels: Sequence[Mapping[str, str]]
    #: By supplier and item, in the RFQ's order. One that can make nothing acceptable is absent.
    costs: Mapping[str, Mapping[int, int]]

    @cached_property
    def trades(self) -> list[Trade]:
        """Each supplier's best trade, by falling surplus. Ties are broken as in a sealed round."""
        best = {name: efficient_choice(self.terms, Bid(each)) for name, each in self.costs.items()}
        trades = [Trade(name, each.items, each.price, each.score) for name, each in best.items()]
        return sorted(trades, key=lambda trade: -trade.surplus)

    @property
    def efficient(self) -> Trade | None:
        return self._ranked(0)

    @property
    def second_best(self) -> Trade | None:
        return self._ranked(1)

    @property
    def surplus(self) -> int:
        return self.efficient.surplus if self.efficient else 0

    @property
    def second_surplus(self) -> int:
        """The second-best surplus, which is the buyer's payoff in the one-sided VCG auction."""
        return self.second_best.surplus if self.second_best else 0

    @property
    def marginal_product(self) -> int:
        """The surplus that would be lost without the efficient supplier. For the others it is 0."""
        return self.surplus - self.second_surplus

    def trade(self, supplier: str, items: tuple[int, ...]) -> Trade:
        """These items from this supplier."""
        cost = sum(self.costs[supplier][item] for item in items)
        return Trade(supplier, items, cost, sum(self.terms.values[i] for i in items) - cost)

    def levels(self, items: Iterable[int]) -> dict[str, str]:
        """The levels that these items make up."""
        return {name: level for item in items for name, level in self.labels[item].items()}

    def best_by_group(self, payoffs: Mapping[int, int]) -> list[int]:
        """The best payoff in each group, where an optional group can be left out for 0."""
        return [
            max([payoffs[item] for item in group.items if item in payoffs] + [0] * group.optional)
            for group in self.terms.groups
        ]

    def surpluses(self, supplier: str) -> list[int]:
        """The supplier's best value less cost in each group."""
        costs = self.costs[supplier]
        return self.best_by_group({i: self.terms.values[i] - cost for i, cost in costs.items()})

    def _ranked(self, rank: int) -> Trade | None:
        return next((each for each in self.trades[rank : rank + 1] if each.surplus >= 0), None)


def by_level(auction: Auction, costs: Mapping[str, LotCosts]) -> Market | None:
    """None unless values and costs both add up over the attributes."""
    if auction.spec.bundles or any(each and isinstance(each, list) for each in costs.values()):
        return None
    groups, first = [], 0
    for each in auction.spec.attributes:
        groups.append(Group(each.name, each.optional, range(first, first + len(each.levels))))
        first += len(each.levels)
    labels = [each.levels for each in unknowns(auction.spec)]
    return _market(auction, groups, labels, _stated_values(auction), costs)


def by_bundle(auction: Auction, costs: Mapping[str, LotCosts], most: int) -> Market | None:
    """None if the lot is priced by level, and its levels make more than ``most`` bundles."""
    labels: Sequence[Mapping[str, str]]
    if auction.catalogue.by_bundle:
        labels, values = auction.catalogue.labels, list(auction.terms.values)
        if ranges := auction.ranges:
            values = [ranges.value(item, ranges.guess) for item in range(len(labels))]
    else:
        choices = [[(i,) for i in g.items] + [()] * g.optional for g in auction.terms.groups]
        if math.prod(map(len, choices)) - all(g.optional for g in auction.terms.groups) > most:
            return None
        picks = [[*itertools.chain(*pick)] for pick in itertools.product(*choices) if any(pick)]
        labels = [auction.catalogue.levels(pick) for pick in picks]
        values = [sum(auction.terms.values[item] for item in pick) for pick in picks]
    return _market(auction, [Group("bundles", False, range(len(labels)))], labels, values, costs)


def _stated_values(auction: Auction) -> Sequence[int]:
    if auction.ranges:
        return auction.ranges.guess
    return [_units(auction, each.spec.value or Decimal(0)) for each in unknowns(auction.spec)]


def _market(
    auction: Auction,
    groups: Sequence[Group],
    labels: Sequence[Mapping[str, str]],
    values: Sequence[int],
    costs: Mapping[str, LotCosts],
) -> Market:
    able = {}
    for supplier, stated in costs.items():
        priced = enumerate(costs_of_bundles(stated, labels))
        own = {item: _units(auction, cost) for item, cost in priced if cost is not None}
        if own and all(g.optional or any(item in own for item in g.items) for g in groups):
            able[supplier] = own
    return Market(replace(auction.terms, groups=tuple(groups), values=tuple(values)), labels, able)


def _units(auction: Auction, amount: Decimal) -> int:
    return int(amount.scaleb(auction.terms.decimals))
