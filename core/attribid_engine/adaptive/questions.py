"""What the buyer must be asked before a round can close."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from attribid_engine.adaptive.beliefs import Preference
from attribid_engine.adaptive.knowledge import Knowledge
from attribid_engine.model import Bid, State, Terms
from attribid_engine.rounds import close_round

#: More offers than this are hard to compare. The rest wait for another question.
MOST_OPTIONS = 8


@dataclass(frozen=True)
class Option:
    """A bundle at a price. The item None, at the price 0, stands for buying nothing."""

    item: int | None
    price: int


@dataclass(frozen=True)
class Question:
    """Asks which option is best; of equals, the first. Without options, it asks for the values."""

    options: tuple[Option, ...] = ()

    def preferences(self, choice: int, number: int) -> list[Preference]:
        """What this choice reveals: it beats the options before it, and at least ties with the
        rest.
        """
        chosen = self.options[choice]
        return [
            Preference(chosen.item, other.item, chosen.price - other.price + (at < choice), number)
            for at, other in enumerate(self.options)
            if at != choice
        ]

    def default(self, known: Knowledge) -> int:
        """The best option according to the estimate.

        This answer never contradicts an earlier one.
        """
        return _best(known, self.options)


def next_question(
    terms: Terms, known: Knowledge, state: State, bids: Mapping[str, Bid]
) -> Question | None:
    """The next question, or None if all values that fit the answers give the same close."""
    if known.beliefs.exact or state.phase == "final_offer":
        return None
    if state.phase == "sealed":
        return Question() if bids or state.standing else None
    # In the order that breaks ties: the standing bid, the leader's new one, then the RFQ's order.
    ranked = sorted(state.active, key=lambda supplier: supplier != state.leader)
    offers = [bids[supplier] for supplier in ranked if supplier in bids]
    if state.standing:
        offers.insert(0, state.standing)
        if state.leader in bids and (question := _which_bid(known, offers[:2])):
            return question
    if not offers or (question := _which_bid(known, offers)):
        return question if offers else None
    close = close_round(known.beliefs.terms(terms, known.ranges), state, bids)
    if close.ending is None or close.state.leader is None:
        return None
    options = [*_options([close.bids[close.state.leader]]), (0, Option(None, 0))]
    if question := _ask(known, options, within_a_bid=True):
        return question
    return Question() if close.state.phase == "final_offer" else None


def _which_bid(known: Knowledge, bids: Sequence[Bid]) -> Question | None:
    return _ask(known, list(_options(bids)), within_a_bid=False)


def _options(bids: Iterable[Bid]) -> Iterator[tuple[int, Option]]:
    """Each bundle's cheapest offer, with the index of its bid, in the order that breaks ties."""
    offers = [(n, i, bid.prices[i]) for n, bid in enumerate(bids) for i in sorted(bid.prices)]
    cheapest: dict[int, tuple[int, int]] = {}
    for number, item, price in offers:
        if item not in cheapest or price < cheapest[item][1]:
            cheapest[item] = number, price
    return ((n, Option(i, price)) for n, i, price in offers if cheapest[i] == (n, price))


def _ask(
    known: Knowledge, offers: Sequence[tuple[int, Option]], *, within_a_bid: bool
) -> Question | None:
    """A question about the option that is probably best, and the options that may beat it.

    Other options from the same bid are included only if the caller asks for them.
    """
    options = [option for _, option in offers]
    top = _best(known, options)
    best = options[top]
    closest_first = sorted(range(len(options)), key=lambda at: -_gain(known, options[at]))
    rivals = (
        at
        for at in closest_first
        if at != top
        and (within_a_bid or offers[at][0] != offers[top][0])
        and known.may_exceed(
            options[at].item, best.item, options[at].price - best.price + (at > top)
        )
    )
    if asked := list(islice(rivals, MOST_OPTIONS - 1)):
        return Question(tuple(options[at] for at in sorted([top, *asked])))
    return None


def _gain(known: Knowledge, option: Option) -> int:
    return known.ranges.value(option.item, known.beliefs.estimate) - option.price


def _best(known: Knowledge, options: Sequence[Option]) -> int:
    return max(range(len(options)), key=lambda at: _gain(known, options[at]))
