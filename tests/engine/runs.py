"""Plays a plain scenario on the product, and judges the outcome by the oracle."""

from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from attribid_engine import Close, State
from attribid_engine.wire import Auction, auctions_of, result
from attribid_lab import play, straightforward_bidders
from attribid_schemas.scenarios import Scenario
from tests.engine import oracle


@contextmanager
def seeded(seed):
    """Name the seed in whatever fails."""
    try:
        yield
    except Exception as failure:
        failure.add_note(f"The seed was {seed}.")
        raise


def set_up(plain):
    """The scenario's only lot, and a straightforward bidder for each supplier."""
    scenario = Scenario.model_validate(plain)
    [auction] = auctions_of(scenario.rfq)
    return auction, straightforward_bidders(scenario, auction.spec.id)


def run(plain, others=None):
    """Play to the end. ``others`` replaces some of the straightforward bidders."""
    auction, bidders = set_up(plain)
    return Run(plain, auction, list(play(auction, bidders | (others or {}))))


@dataclass
class Run:
    plain: dict
    auction: Auction
    rounds: list[tuple[State, Close]]

    @cached_property
    def vcg(self):
        return oracle.vcg(self.plain)

    @cached_property
    def result(self):
        return result(self.auction, self.rounds[-1][1].state)

    @property
    def lot(self):
        return self.plain["rfq"]["lots"][0]

    @property
    def unit(self):
        """The unit of the bounds: m increments for an additive lot, and otherwise one."""
        attributes = len(self.lot["attributes"]) if self.lot["mechanism"] == "additive" else 1
        return attributes * Fraction(self.lot["increment"])

    @cached_property
    def payoff(self):
        """The buyer's value less the price."""
        if self.result.winner is None:
            return Fraction(0)
        return oracle.value_of(self.lot, self.result.levels) - Fraction(self.result.price)

    def profit(self, supplier):
        """The price less the supplier's true cost, if it won."""
        if supplier is None or supplier != self.result.winner:
            return Fraction(0)
        cost = oracle.cost_of(oracle.costs_in(self.plain)[supplier], self.result.levels)
        return Fraction(self.result.price) - cost

    @property
    def surplus_lost(self):
        """In units of the bounds, like the next two."""
        return (self.vcg.best - self.payoff - self.profit(self.result.winner)) / self.unit

    @property
    def payoff_error(self):
        return abs(self.payoff - self.vcg.second) / self.unit

    def passed_over(self, suppliers):
        """How far the best surplus of any loser among these is above the buyer's payoff."""
        losers = set(suppliers) - {self.result.winner}
        best = max((self.vcg.surpluses.get(each, 0) for each in losers), default=0)
        return max(0, best - self.payoff) / self.unit
