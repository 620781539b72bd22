"""Maximal competitive-equilibrium prices, and a measure of any prices' distance from one."""

from collections.abc import Mapping
from dataclasses import dataclass

from attribid_lab.analysis.markets import Market


@dataclass(frozen=True)
class Prices:
    """Prices by item. An item has none if nobody can make it, so that no price is too high."""

    items: Mapping[int, int]
    discount: int = 0

    def of(self, items: tuple[int, ...]) -> int:
        """What these items come to."""
        return sum(self.items[item] for item in items) - self.discount


@dataclass(frozen=True)
class Regrets:
    """What each side would gain by walking away from the efficient outcome, at some prices."""

    buyer: int
    winner: int
    losers: int


def regrets(market: Market, prices: Prices) -> Regrets:
    """All are 0 exactly in a competitive equilibrium. This works for prices from any source."""
    gains = {item: market.terms.values[item] - price for item, price in prices.items.items()}
    buyer = max(0, sum(market.best_by_group(gains)) + prices.discount) if gains else 0
    margins = {}
    for supplier, costs in market.costs.items():
        best = market.best_by_group({item: prices.items[item] - costs[item] for item in costs})
        margins[supplier] = max(0, sum(best) - prices.discount)
    if (trade := market.efficient) is None:
        return Regrets(buyer, 0, sum(margins.values()))
    profit = prices.of(trade.items) - trade.cost
    winner = margins.pop(trade.supplier) - profit
    return Regrets(buyer - (trade.surplus - profit), winner, sum(margins.values()))


def lowest_rival_costs(market: Market) -> dict[int, int]:
    """For each item that any of them can make, the lowest cost among the suppliers that lose."""
    lowest: dict[int, int] = {}
    for trade in market.trades[1 if market.efficient else 0 :]:
        for item, cost in market.costs[trade.supplier].items():
            lowest[item] = min(cost, lowest.get(item, cost))
    return lowest


def lemma_1(market: Market) -> Prices:
    """Each bundle at the lowest rival cost, but at most the winner's cost plus its VCG profit.

    The paper applies that cap to the efficient bundle alone. Its prices are then no equilibrium
    whenever the rivals are so poor at another bundle that the winner would rather sell that one.
    """
    prices = lowest_rival_costs(market)
    if market.efficient:
        for item, cost in market.costs[market.efficient.supplier].items():
            cap = cost + market.marginal_product
            prices[item] = min(cap, prices.get(item, cap))
    return Prices(prices)


def lemma_5(market: Market) -> Prices:
    """Levels at their values less one cut for each attribute, and a discount for the rest.

    The cuts and the discount add up to the second-best surplus. Each attribute in turn is cut as
    far as the equilibrium allows, so the discount is small, though not always the least possible.
    """
    groups, values = market.terms.groups, market.terms.values
    cuts, discount = [0] * len(groups), market.second_surplus
    if market.efficient:
        room = {supplier: _room(market, supplier) for supplier in market.costs}
        # A cut beyond a rival's room no longer lowers its margin, while the discount still falls.
        slack = {name: discount - sum(market.surpluses(name)) for name in market.costs}
        slack[market.efficient.supplier] = 0
        for index in range(len(groups)):
            cut = cuts[index] = min(discount, *(room[name][index] + slack[name] for name in room))
            discount -= cut
            for name in room:
                slack[name] -= max(0, cut - room[name][index])
    prices = {i: max(0, values[i] - cuts[group]) for i, group in enumerate(market.terms.group_of)}
    return Prices(prices, discount)


def _room(market: Market, supplier: str) -> list[int]:
    """The cut at which the supplier would drop an option, or turn to a level whose price is 0."""
    costs = market.costs[supplier]
    return [
        surplus + (0 if group.optional else min(costs[i] for i in group.items if i in costs))
        for group, surplus in zip(market.terms.groups, market.surpluses(supplier), strict=True)
    ]
