"""What suppliers learn of the buyer's weights in a clock lot or in a sealed round.

In both, each supplier sends a list of prices and the buyer chooses from it. As in ``evidence``,
the observer knows the rules and everything about the buyer's values except the weights. The lot
must have a reserve and one winner, and no supplier may have a currency or an adjustment.
"""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from attribid_engine import Award, Bid, Close, State
from attribid_engine.mechanisms.clock.model import ClockState
from attribid_engine.mechanisms.clock.rounds import step
from attribid_engine.mechanisms.sealed import efficient_choice
from attribid_engine.scoring import best_choice
from attribid_engine.wire import Auction
from attribid_engine.wire.clock_records import terms_of
from attribid_lab.revelation.evidence import Party, prefers
from attribid_lab.revelation.preferences import Floats, Preference
from attribid_lab.revelation.volumes import Polytope

#: Some items and their price. No items at a price of 0 means buying nothing, which is the reserve.
_Offer = tuple[tuple[int, ...], int]
_NOTHING: _Offer = (), 0


@dataclass
class Knowledge:
    """What is known of the buyer's weights."""

    preferences: list[Preference] = field(default_factory=list)
    #: Each row gives 0 when it is multiplied by the true weights followed by a 1.
    equations: list[Floats] = field(default_factory=list)

    @property
    def independent_equations(self) -> int:
        """With as many of these as there are attributes, every weight is known."""
        if not self.equations:
            return 0
        return int(np.linalg.matrix_rank(np.array(self.equations)[:, :-1], tol=1e-3))

    def volume(self, weights: Floats) -> float:
        """The residual volume. One equation is enough to make it 0."""
        if self.independent_equations:
            return 0.0
        polytope = Polytope("cube", weights)
        polytope.narrow(self.preferences)
        return polytope.volume()


class PriceListObserver:
    """Collects what each supplier learns alone, and what all learn if they share what they see."""

    def __init__(self, auction: Auction, buyer: Party) -> None:
        self._auction, self._terms = auction, auction.terms
        #: By item, its value for one unit of each weight, and then the part that has no weight.
        self._values = np.zeros((len(self._terms.values), len(buyer.weights) + 1))
        self._values[:, -1] = self._terms.values
        options = [group for group in self._terms.groups if group.optional]
        for index, group in enumerate(options):
            self._values[group.items, index] = buyer.amounts[index] / buyer.weights[index]
            self._values[group.items, -1] = 0
        self.alone: dict[str, Knowledge] = {}
        self.together = Knowledge()

    def see(self, state: State, close: Close) -> None:
        """Take in one round. An open round of the paper's auctions is for ``Observer``."""
        if isinstance(state, ClockState) and isinstance(close.state, ClockState):
            self._clock_round(state, close.bids, close.state)
        elif state.phase == "sealed" and close.state.award:
            self._sealed_round(state, close.bids, close.state.award)

    def _clock_round(self, state: ClockState, bids: Mapping[str, Bid], after: ClockState) -> None:
        for supplier in after.offers.keys() - state.offers.keys():
            self._tell(supplier, self._choices(bids[supplier], after.offers[supplier].items))
        if state.target is not None:
            self._asks(state, int(state.target))
        if award := after.award:
            rivals = [(o.items, o.price) for s, o in after.offers.items() if s != award.winner]
            self._award(award, rivals)

    def _asks(self, state: ClockState, target: int) -> None:
        """Every ask reaches the same score, which is one step above an offer or the reserve."""
        standing = {name: (offer.items, offer.price) for name, offer in state.offers.items()}
        gap = step(terms_of(self._auction), state) if target else 0
        items, price = next(
            offer for offer in (*standing.values(), _NOTHING) if self._score(offer) + gap == target
        )
        reached = self._gains([(items, price - gap)])
        for supplier in state.active:
            items, price = standing[supplier]
            ask = state.ask(supplier)
            gain = self._gains([(items, price if ask is None else ask)])
            # Alone, a supplier knows only that no target is under the reserve.
            self._tell(supplier, [prefers(gain, self._gains([_NOTHING]))])
            if ask is None:
                self.together.preferences.append(prefers(gain, reached))
            elif ask:
                self.together.equations.append((gain - reached)[0])

    def _sealed_round(self, state: State, bids: Mapping[str, Bid], award: Award) -> None:
        """Only the winner is told which combination the buyer chose from its prices."""
        if bids[award.winner] is not state.standing:
            self._tell(award.winner, self._choices(bids[award.winner], award.items))
        lists = [bid for name, bid in bids.items() if name != award.winner]
        choices = [efficient_choice(self._terms, bid) for bid in lists]
        if state.standing:
            choices.append(best_choice(self._terms, state.standing))
        self._award(award, [(choice.items, choice.price) for choice in choices])
        paid = self._gains([(award.items, award.price)])
        for bid in lists:
            self.together.preferences.append(prefers(paid, self._gains(self._combinations(bid))))

    def _award(self, award: Award, rivals: list[_Offer]) -> None:
        """The price matches the best alternative exactly, unless the winner's quote was lower."""
        won, alternatives = (award.items, award.price), [*rivals, _NOTHING]
        paid, best = self._gains([won]), max(alternatives, key=self._score)
        self._tell(award.winner, [prefers(paid, self._gains([_NOTHING]))])
        self.together.preferences.append(prefers(paid, self._gains(alternatives)))
        if self._score(won) == self._score(best):
            self.together.equations.append((paid - self._gains([best]))[0])

    def _choices(self, bid: Bid, chosen: tuple[int, ...]) -> Iterator[Preference]:
        """On each attribute, the buyer took the best of the levels priced, or none of them."""
        for group, prices in bid.by_group(self._terms).items():
            if self._terms.groups[group].optional:
                levels: list[_Offer] = [((item,), price) for item, price in prices.items()]
                taken = next((level for level in levels if level[0][0] in chosen), _NOTHING)
                yield prefers(self._gains([taken]), self._gains([*levels, _NOTHING]))

    def _combinations(self, bid: Bid) -> Iterator[_Offer]:
        levels = [[*prices, None] for prices in bid.by_group(self._terms).values()]
        for picked in itertools.product(*levels):
            items = tuple(item for item in picked if item is not None)
            yield items, sum(bid.prices[item] for item in items)

    def _tell(self, supplier: str, preferences: Iterable[Preference]) -> None:
        learnt = list(preferences)
        self.alone.setdefault(supplier, Knowledge()).preferences += learnt
        self.together.preferences += learnt

    def _score(self, offer: _Offer) -> int:
        items, price = offer
        return sum(self._terms.values[item] for item in items) - price

    def _gains(self, offers: Iterable[_Offer]) -> Floats:
        """One row for each offer: its value less its price."""
        listed = list(offers)
        contains = np.zeros((len(listed), len(self._values)))
        for row, (items, _) in enumerate(listed):
            contains[row, list(items)] = 1
        gains = contains @ self._values
        gains[:, -1] -= [price for _, price in listed]
        return gains
