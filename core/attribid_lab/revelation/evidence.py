"""What each round shows of each party's weights, to someone who knows all but the weights.

Suppliers are taken to bid straightforwardly, in a lot whose attributes are all optional.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from attribid_engine import Bid, Close, State
from attribid_engine.scoring import best_choice, best_item
from attribid_engine.wire import Auction
from attribid_lab.revelation.preferences import Floats, Preference

#: The buyer's name among the parties. No supplier's id can be empty.
BUYER = ""

#: Amounts are whole price units, so half a unit of tolerance admits no other amount. It keeps the
#: true weights off the boundary when two payoffs are equal.
_HALF_UNIT = 0.5


@dataclass(frozen=True)
class Party:
    """A supplier's costs or the buyer's values, and the weights behind them."""

    weights: Floats
    #: By attribute and level, in price units, with the weights already applied.
    amounts: Floats


@dataclass
class Evidence:
    """What one round showed of one party."""

    #: Which options it preferred to which: equation 33, and the buyer's counterpart.
    choices: list[Preference] = field(default_factory=list)
    #: What it could and could not afford: no bid at a loss, and no exit while anything pays.
    limits: list[Preference] = field(default_factory=list)
    #: Weaker than ``choices``: a bid counts as only the combination that the buyer takes from it.
    picks: list[Preference] = field(default_factory=list)
    #: It stated its amounts outright, in a sealed round or a final offer.
    disclosed: bool = False


class Observer:
    """Turns one auction's rounds into constraints."""

    def __init__(self, auction: Auction, parties: Mapping[str, Party]) -> None:
        attributes = auction.spec.attributes
        if not all(each.optional for each in attributes) or auction.ranges:
            raise ValueError("Revelation is measured with optional attributes and stated values.")
        self._terms, self._by_bundle = auction.terms, auction.catalogue.by_bundle
        place = {
            (attribute.name, level.name): (a, k)
            for a, attribute in enumerate(attributes)
            for k, level in enumerate(attribute.levels)
        }
        shape = len(auction.catalogue.labels), len(attributes), len(attributes[0].levels)
        contains = np.zeros(shape)
        for item, label in enumerate(auction.catalogue.labels):
            for pair in label.items():
                contains[(item, *place[pair])] = 1
        #: By party, each item's cost or value for one unit of each weight.
        self._curves = {
            name: (contains * party.amounts).sum(axis=2) / party.weights
            for name, party in parties.items()
        }
        self._nothing = np.zeros((1, len(attributes) + 1))
        #: By supplier or by attribute number. A round that repeats the last shows nothing new.
        self._last_seen: dict[str | int, object] = {}

    def see(self, state: State, close: Close) -> dict[str, Evidence]:
        """What the round showed, by party. A party that showed nothing may be absent."""
        if state.phase == "sealed":
            return {name: Evidence(disclosed=True) for name in close.bids if name in self._curves}
        seen = {
            supplier: self._supplier(state, supplier, close.bids.get(supplier))
            for supplier in state.awaited
            if supplier in self._curves
            and self._is_news(supplier, (state.asks, state.discount, close.bids.get(supplier)))
        }
        if BUYER in self._curves:
            final = state.phase == "final_offer"
            seen[BUYER] = Evidence(disclosed=True) if final else self._buyer(state, close)
        return seen

    def _is_news(self, subject: str | int, facts: object) -> bool:
        is_news = self._last_seen.get(subject) != facts
        self._last_seen[subject] = facts
        return is_news

    def _supplier(self, state: State, supplier: str, bid: Bid | None) -> Evidence:
        margins = np.column_stack([-self._curves[supplier], state.asks])
        step, groups = self._terms.increment, self._terms.groups
        frozen = {self._terms.group_of[item] for item in state.finals.get(supplier, {})}
        closed = frozen | state.struck.get(supplier, frozenset())
        options = {
            index: np.vstack([margins[group.items.start : group.items.stop], self._nothing])
            for index, group in enumerate(groups)
            if index not in closed
        }
        if bid is None:
            anything = self._combinations(options.values(), -state.discount)
            return Evidence(limits=[prefers(self._nothing, anything)])
        evidence, offered = Evidence(), bid.by_group(self._terms)
        named = {group: self._payoffs(supplier, prices) for group, prices in offered.items()}
        for group, asked in options.items():
            if group not in named:
                # Not even last-and-final, an increment over the asks, would have paid.
                allowance = -step if state.phase == "bidding" else 0
                evidence.choices.append(prefers(self._nothing, asked, step))
                evidence.limits.append(prefers(self._nothing, asked[:-1], allowance))
                continue
            pick = list(offered[group]).index(best_item(self._terms, offered[group]))
            evidence.picks.append(prefers(named[group][[pick]], asked, step))
            evidence.choices.append(prefers(named[group], asked, step))
            evidence.limits.append(prefers(named[group], self._nothing))
            if group in bid.last_and_final:
                evidence.limits.append(prefers(self._nothing, asked))
        if bid.discount:
            each = self._combinations(named.values(), -bid.discount)
            evidence.limits.append(prefers(each, self._nothing))
        return evidence

    def _buyer(self, state: State, close: Close) -> Evidence:
        evidence, leader = Evidence(), close.state.leader
        if leader is None:
            return evidence
        picks = {supplier: self._gain_taken(bid) for supplier, bid in close.bids.items()}
        chosen = picks[leader]
        evidence.picks.append(prefers(chosen, np.vstack(list(picks.values()))))
        offers = np.vstack([self._gains(each) for each in close.bids.values()])
        evidence.choices.append(prefers(chosen, offers))
        if close.state.award:
            evidence.limits.append(prefers(chosen, self._nothing))
        if not self._by_bundle and len(close.bids) > 1:
            evidence.choices += self._price_rules(state)
        return evidence

    def _price_rules(self, state: State) -> Iterator[Preference]:
        """What the additive rules ask of each attribute: its preferred levels, and if in play."""
        values, step = self._terms.values, self._terms.increment
        for index, group in enumerate(self._terms.groups):
            asks = {item: state.asks[item] for item in group.items}
            if not self._is_news(index, asks):
                continue
            rows = -self._payoffs(BUYER, asks)
            gains = np.array([values[item] - ask for item, ask in asks.items()])
            yield prefers(rows[gains >= gains.max() - step], rows, step)
            if gains.max() < 0:
                yield prefers(self._nothing, rows)
            else:
                # Some level gains exactly if this one does: the first to, as the weight grows.
                ratios = [values[item] / max(ask, _HALF_UNIT) for item, ask in asks.items()]
                yield prefers(rows[[int(np.argmax(ratios))]], self._nothing)

    def _payoffs(self, party: str, prices: Mapping[int, int]) -> Floats:
        """Each price less the party's amount for the item."""
        return np.column_stack([-self._curves[party][list(prices)], list(prices.values())])

    def _gains(self, bid: Bid) -> Floats:
        """The buyer's gain on each combination in the bid."""
        groups = [-self._payoffs(BUYER, each) for each in bid.by_group(self._terms).values()]
        return self._combinations(groups, bid.discount)

    def _gain_taken(self, bid: Bid) -> Floats:
        """The buyer's gain on the combination that it would take from the bid."""
        choice = best_choice(self._terms, bid)
        return np.append(self._curves[BUYER][list(choice.items)].sum(axis=0), -choice.price)[None]

    def _combinations(self, groups: Iterable[Floats], constant: int) -> Floats:
        """Every sum of one row from each group, and the constant."""
        sums = self._nothing.copy()
        sums[0, -1] = constant
        for rows in groups:
            sums = (sums[:, None] + rows).reshape(-1, sums.shape[1])
        return sums


def prefers(chosen: Floats, others: Floats, tolerance: int = 0) -> Preference:
    """Each chosen option pays at least as well as each other one, less the tolerance."""
    return Preference(chosen, others, tolerance + _HALF_UNIT)
