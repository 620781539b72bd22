"""The data of a clock lot.

A supplier's prices are integers in the smallest price unit of its own currency. Scores are in the
lot's unit, and are exact fractions where a rate or a percentage makes them so.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal

from attribid_engine.model import Bid, Phase, State, Terms

Score = int | Fraction
Stop = Literal["last_price", "silence", "left"]


@dataclass(frozen=True, kw_only=True)
class ClockTerms(Terms):
    """``increment`` is 0 where the quotes decide the step."""

    has_reserve: bool
    #: Counted in the steps by which the lot can be split. A lot that cannot be split has 1.
    quantity: int
    #: The most that one supplier may win.
    max_quantity: int
    own_price: bool
    #: Nobody wins when the bidding ends. The shares come from the buyer's plan for all lots.
    by_plan: bool = False


@dataclass(frozen=True)
class Conversion:
    """How one supplier's prices become costs to the buyer. The default changes nothing."""

    #: Both are None for a supplier that bids in the lot's currency.
    currency: str | None = None
    decimals: int | None = None
    #: The lot's price units for one of the supplier's.
    rate: Score = 1
    #: The buyer's adjustment: a price is multiplied by ``factor``, and ``surcharge`` is added.
    factor: Score = 1
    surcharge: Score = 0

    def cost(self, price: int) -> Score:
        """What this price counts as, before the surcharge."""
        return price * self.rate * self.factor

    def score(self, value: int, price: int) -> Score:
        """The score of a combination of this value at this price."""
        return value - self.cost(price) - self.surcharge

    def price_for(self, value: int, score: Score) -> int:
        """The highest price at which a combination of this value reaches this score."""
        return (value - self.surcharge - score) // self.cost(1)


UNCONVERTED = Conversion()


@dataclass(frozen=True)
class Offer:
    """A supplier's standing offer: the buyer's choice from its quote."""

    items: tuple[int, ...]
    value: int
    quote: int
    #: The lowest price that the supplier has agreed to.
    price: int
    capacity: int

    def at(self, price: int) -> "Offer":
        """The same offer at this price."""
        return Offer(self.items, self.value, self.quote, price, self.capacity)


@dataclass(frozen=True, kw_only=True)
class ClockMove(Bid):
    """A quote, which has the kind "bid", or an answer to the clock.

    A leave is a move like any other here, so that the supplier can replace it until the close.
    """

    kind: Literal["bid", "leave", "stay", "stop"]
    #: The ask that a stay follows, or the last price that a stop names.
    price: int | None = None
    capacity: int | None = None
    #: As in ``Conversion``, so that a stored move can be read without the lot's state.
    currency: str | None = None
    decimals: int | None = None


@dataclass(frozen=True)
class Share:
    """What one supplier wins, and its price for each unit."""

    winner: str
    quantity: int
    price: int
    #: Only under a plan, whose tiers and rebates can give a price more decimals than the lot has.
    decimals: int | None = None
    rebate_percent: str | None = None


@dataclass(frozen=True, kw_only=True)
class ClockState(State):
    """``active`` holds the suppliers that are still in, and ``leader`` has the best offer."""

    #: Everyone who has been admitted, in the RFQ's order.
    suppliers: tuple[str, ...]
    #: Only for suppliers that have a currency of their own or an adjustment.
    conversions: Mapping[str, Conversion] = field(default_factory=dict)
    offers: Mapping[str, Offer] = field(default_factory=dict)
    #: Also those that never quoted.
    stopped: Mapping[str, Stop] = field(default_factory=dict)
    #: The score that this round's asks reach. None in a round without asks.
    target: Score | None = None
    #: Whether a supplier without an offer may still quote in this round.
    takes_quotes: bool = True
    #: The awards, once the lot has ended.
    shares: tuple[Share, ...] = ()
    #: Set once the bidding has ended with an offer that a plan could take.
    plan: Literal["awaited", "settled"] | None = None

    @property
    def awaited(self) -> tuple[str, ...]:
        """Everyone who is still in, except those whose offer already reaches the target."""
        return self._awaited

    @cached_property
    def _awaited(self) -> tuple[str, ...]:
        return tuple(supplier for supplier in self.active if self.must_answer(supplier))

    @cached_property
    def _still_in(self) -> frozenset[str]:
        return frozenset(self.active)

    @cached_property
    def scores(self) -> Mapping[str, Score]:
        """Every offer's score, the best first."""
        return self.ranked({each: self.score(each) for each in self.offers})

    def ranked(self, scores: Mapping[str, Score]) -> dict[str, Score]:
        """These scores, the best first. Ties favour who is still in, and then the RFQ's order."""
        listed = [supplier for supplier in self.suppliers if supplier in scores]
        listed.sort(key=self.stopped.__contains__)
        listed.sort(key=scores.__getitem__, reverse=True)
        return {supplier: scores[supplier] for supplier in listed}

    def must_answer(self, supplier: str) -> bool:
        """Whether this round wants an answer from a supplier that is still in."""
        return self.phase_of(supplier) != "stay_or_stop" or self.ask(supplier) is not None

    def has_part(self, supplier: str) -> bool:
        """Whether the supplier is still in, or has stopped with an offer that stands."""
        return supplier in self.active or supplier in self.offers

    def phase_of(self, supplier: str) -> Phase | None:
        """What the round is for this supplier. A latecomer quotes while the others follow asks."""
        if supplier not in self._still_in:
            return None
        return self.phase if supplier in self.offers else "quote"

    def conversion(self, supplier: str) -> Conversion:
        """How this supplier's prices count."""
        return self.conversions.get(supplier, UNCONVERTED)

    def score(self, supplier: str) -> Score:
        """The score of the supplier's offer, at the lowest price that it has agreed to."""
        offer = self.offers[supplier]
        return self.conversion(supplier).score(offer.value, offer.price)

    def ask(self, supplier: str) -> int | None:
        """The price at which the supplier's offer reaches the target, unless it already does."""
        if self.target is None or self.phase_of(supplier) != "stay_or_stop":
            return None
        if self.score(supplier) >= self.target:
            return None
        return max(0, self.conversion(supplier).price_for(self.offers[supplier].value, self.target))
