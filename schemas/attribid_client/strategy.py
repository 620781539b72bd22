"""Straightforward bidding: at each round's asks, offer what pays best, and never risk a loss.

Bots, proxies and simulations all use this one strategy, and it sees only a supplier's position.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from attribid_client.clock_strategy import clock_move
from attribid_client.costs import check_costs, costs_of_bundles
from attribid_schemas.bids import BidRequest, BundleBid, FinalOfferRequest, LeaveRequest, Move
from attribid_schemas.clock import DEFAULT_MARKUP
from attribid_schemas.scenarios import LotCosts
from attribid_schemas.views import AttributeView, Position

Amounts = Mapping[str, Decimal]


class Straightforward:
    """The strategy for one supplier in one lot. Call it with each round's position.

    ``markup`` is the margin in its quote in a clock lot, as a fraction of its lowest cost.
    ``capacity`` is the most that it can supply: it stays out of a larger lot that is not split.
    """

    def __init__(
        self, costs: LotCosts, *, markup: Decimal | None = None, capacity: Decimal | None = None
    ) -> None:
        self._costs, self._capacity = costs, capacity
        self._markup = DEFAULT_MARKUP if markup is None else markup
        self._checked = False
        self._bundle_costs: list[Decimal | None] | None = None

    def __call__(self, position: Position) -> Move | None:
        """This round's move, or None if none is needed.

        Raises ``Refusal`` if the costs do not fit.
        """
        if not self._checked:
            check_costs(self._costs, position)
            self._checked = True
        if position.phase is None or (position.phase == "bidding" and position.leading):
            return None
        if position.clock:
            return clock_move(position, self._costs, self._markup, self._capacity)
        if self._capacity is not None and self._capacity < position.quantity:
            return LeaveRequest(round=position.round)
        if position.priced_by_bundle:
            if self._bundle_costs is None:
                bundles = [bundle.levels for bundle in position.bundles]
                self._bundle_costs = costs_of_bundles(self._costs, bundles)
            return _by_bundle(position, self._bundle_costs)
        costs = {} if isinstance(self._costs, list) else self._costs
        if position.phase == "sealed":
            return _state_costs(position, costs)
        if position.phase == "final_offer":
            return _answer_final_offer(position, costs)
        return _bid_the_asks(position, costs)


@dataclass
class _Line:
    """The levels named on one attribute."""

    prices: Amounts
    margins: dict[str, Decimal]
    is_final: bool = False

    @property
    def best(self) -> Decimal:
        return max(self.margins.values())

    @property
    def worst(self) -> Decimal:
        return min(self.margins.values())


def _margins(prices: Amounts, costs: Amounts) -> dict[str, Decimal]:
    return {level: price - costs[level] for level, price in prices.items() if level in costs}


def _line(position: Position, attribute: AttributeView, costs: Amounts) -> _Line | None:
    """The levels within an increment of the best margin. For an option, only profitable ones."""
    if attribute.name in position.closed_attributes:
        return None
    asks = position.asks[attribute.name]
    if final := position.last_and_final.get(attribute.name):
        attempts = [(final, True)]
    else:
        attempts = [(asks, False)]
        if attribute.optional:
            attempts.append(({k: ask + position.increment for k, ask in asks.items()}, True))
    for prices, is_final in attempts:
        if margins := _margins(prices, costs):
            least = max(margins.values()) - position.increment
            least = max(least, Decimal(0)) if attribute.optional else least
            if named := {level: margin for level, margin in margins.items() if margin >= least}:
                return _Line(prices, named, is_final)
    return None


def _bid_the_asks(position: Position, costs: Mapping[str, Amounts]) -> Move:
    leave = LeaveRequest(round=position.round)
    lines: dict[str, _Line] = {}
    for attribute in position.attributes:
        if line := _line(position, attribute, costs.get(attribute.name, {})):
            lines[attribute.name] = line
        elif not attribute.optional:
            return leave
    if sum(line.best for line in lines.values()) < position.discount:
        return leave
    while sum(line.worst for line in lines.values()) < position.discount:
        # Compare margins within one attribute, because levels of different attributes are not
        # alternatives.
        widest = max(lines.values(), key=lambda line: line.best - line.worst)
        del widest.margins[min(reversed(widest.margins), key=widest.margins.__getitem__)]
    prices = {name: {k: line.prices[k] for k in line.margins} for name, line in lines.items()}
    if all(price > position.asks[name][k] for name in prices for k, price in prices[name].items()):
        return leave
    # Built without validation: every part comes from the position, and this runs in every round.
    return BidRequest.model_construct(
        round=position.round,
        prices=prices,
        discount=position.discount,
        last_and_final=[name for name, line in lines.items() if line.is_final],
        bundles=[],
    )


def _answer_final_offer(position: Position, costs: Mapping[str, Amounts]) -> Move:
    decline = FinalOfferRequest(round=position.round, accept=False)
    levels, total = {}, Decimal(0)
    for attribute in position.attributes:
        margins = _margins(position.asks[attribute.name], costs.get(attribute.name, {}))
        if margins and (not attribute.optional or max(margins.values()) >= 0):
            levels[attribute.name] = max(margins, key=margins.__getitem__)
            total += max(margins.values())
        elif not attribute.optional:
            return decline
    if not levels or total < 0:
        return decline
    return FinalOfferRequest(round=position.round, accept=True, levels=levels)


def _state_costs(position: Position, costs: Mapping[str, Amounts]) -> Move:
    prices = {name: dict(levels) for name, levels in costs.items() if levels}
    if prices and all(each.optional or each.name in prices for each in position.attributes):
        return BidRequest(round=position.round, prices=prices)
    return LeaveRequest(round=position.round)


def _by_bundle(position: Position, costs: list[Decimal | None]) -> Move:
    pairs = zip(position.bundles, costs, strict=True)
    if position.phase == "sealed":
        chosen = [(bundle.levels, cost) for bundle, cost in pairs if cost is not None]
    else:
        paying = [
            (bundle.ask - cost, bundle.levels, bundle.ask)
            for bundle, cost in pairs
            if cost is not None and bundle.ask is not None and bundle.ask >= cost
        ]
        best = max((margin for margin, _, _ in paying), default=Decimal(0))
        if position.phase == "final_offer":
            levels = next((levels for margin, levels, _ in paying if margin == best), None)
            return FinalOfferRequest(round=position.round, accept=bool(levels), levels=levels)
        least = best - position.increment
        chosen = [(levels, ask) for margin, levels, ask in paying if margin >= least]
    if not chosen:
        return LeaveRequest(round=position.round)
    bundles = [BundleBid.model_construct(levels=levels, price=price) for levels, price in chosen]
    return BidRequest(round=position.round, bundles=bundles)
