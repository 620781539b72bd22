"""What the buyer's answers imply about its values, and how a new answer changes that."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from attribid_engine.adaptive.beliefs import Beliefs, Preference, Ranges, fits

if TYPE_CHECKING:
    from attribid_engine.adaptive.solver import Region

Pair = tuple[int | None, int | None]


class Contradiction(Exception):
    """An answer that contradicts the ranges and the earlier answers to ``questions``."""

    def __init__(self, questions: Sequence[int]) -> None:
        super().__init__(questions)
        self.questions = questions


def _region(ranges: Ranges, preferences: Sequence[Preference]) -> "Region":
    # scipy takes most of a second to import, and most processes never need it.
    from attribid_engine.adaptive.solver import Region

    return Region(ranges, preferences)


class Knowledge:
    """The buyer's answers, with a cache of the bounds that have been computed from them."""

    def __init__(
        self, ranges: Ranges, beliefs: Beliefs, earlier: "Knowledge | None" = None
    ) -> None:
        self.ranges, self.beliefs = ranges, beliefs
        # Answers only narrow the values, so a bound from fewer answers still holds.
        self._bounds: dict[Pair, int] = dict(earlier._bounds) if earlier else {}
        self._tightest: set[Pair] = set()
        for each in beliefs.preferences:
            pair = each.worse, each.better
            self._bounds[pair] = min(-each.by, self._bounds.get(pair, -each.by))

    def may_exceed(self, first: int | None, second: int | None, by: int) -> bool:
        """Whether the first item may be worth at least ``by`` more than the second."""
        pair = first, second
        if pair not in self._bounds:
            self._bounds[pair] = self._by_the_ranges(first, second)
        if self._bounds[pair] >= by and pair not in self._tightest:
            self._tightest.add(pair)
            if self.beliefs.preferences:
                self._bounds[pair] = self._region.greatest_difference(first, second)
            else:
                self._bounds[pair] = self._by_the_ranges(first, second)
        return self._bounds[pair] >= by

    def with_preferences(self, new: Sequence[Preference]) -> "Knowledge":
        """The knowledge after one more answer. Raises ``Contradiction``."""
        strongest = {(each.better, each.worse): each for each in self.beliefs.preferences}
        for each in new:
            known = strongest.get((each.better, each.worse))
            if known is None or each.by > known.by:
                strongest[each.better, each.worse] = each
        preferences, number = tuple(strongest.values()), self.beliefs.answered + 1
        estimate: tuple[int, ...] | None = self.beliefs.estimate
        if not fits(self.ranges, new, self.beliefs.estimate):
            estimate = _region(self.ranges, preferences).nearest_to_the_guess()
        if estimate is None:
            everything = _region(self.ranges, [*self.beliefs.preferences, *new])
            raise Contradiction(everything.conflicts_with(number))
        return Knowledge(self.ranges, Beliefs(estimate, preferences, number), self)

    def with_values(self, values: Sequence[int]) -> "Knowledge":
        """The knowledge after the buyer has stated its values. Raises ``Contradiction``."""
        beliefs = self.beliefs
        if broken := {p.question for p in beliefs.preferences if not p.holds(self.ranges, values)}:
            raise Contradiction(sorted(broken))
        stated = replace(beliefs, estimate=tuple(values), answered=beliefs.answered + 1, exact=True)
        return Knowledge(self.ranges, stated)

    @cached_property
    def _region(self) -> "Region":
        return _region(self.ranges, self.beliefs.preferences)

    def _by_the_ranges(self, first: int | None, second: int | None) -> int:
        weights = self.ranges.difference(first, second).items()
        return sum(self.ranges.high[i] if sign > 0 else -self.ranges.low[i] for i, sign in weights)
