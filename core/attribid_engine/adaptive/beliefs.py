"""What is known of the buyer's values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from attribid_engine.model import Terms


@dataclass(frozen=True)
class Ranges:
    """The range of each unknown value.

    There is one unknown for each listed bundle, or for each level if bundles are sums of levels.
    """

    low: tuple[int, ...]
    high: tuple[int, ...]
    guess: tuple[int, ...]
    #: For each item, the unknowns that add up to its value.
    parts: tuple[tuple[int, ...], ...]

    def value(self, item: int | None, unknowns: Sequence[int]) -> int:
        """An item's value. None, for buying nothing, is worth 0."""
        return 0 if item is None else sum(unknowns[part] for part in self.parts[item])

    def difference(self, first: int | None, second: int | None) -> dict[int, int]:
        """The first item's value less the second's, as a weight of 1 or -1 on each unknown."""
        plus, minus = (set(() if item is None else self.parts[item]) for item in (first, second))
        return dict.fromkeys(plus - minus, 1) | dict.fromkeys(minus - plus, -1)


@dataclass(frozen=True)
class Preference:
    """What one answer says: ``better`` is worth at least ``by`` more than ``worse``."""

    better: int | None
    worse: int | None
    by: int
    question: int

    def holds(self, ranges: Ranges, unknowns: Sequence[int]) -> bool:
        """Whether these values agree with it."""
        return ranges.value(self.better, unknowns) - ranges.value(self.worse, unknowns) >= self.by


@dataclass(frozen=True)
class Beliefs:
    """The answers so far, and values that fit them."""

    estimate: tuple[int, ...]
    preferences: tuple[Preference, ...] = ()
    answered: int = 0
    #: Whether the buyer has since stated its values outright.
    exact: bool = False

    def terms(self, terms: Terms, ranges: Ranges) -> Terms:
        """The terms with the estimate as the buyer's values."""
        values = (ranges.value(item, self.estimate) for item in range(len(ranges.parts)))
        return replace(terms, values=tuple(values))


def fits(ranges: Ranges, preferences: Sequence[Preference], unknowns: Sequence[int]) -> bool:
    """Whether these values lie in the ranges and agree with every answer."""
    bounds = zip(ranges.low, unknowns, ranges.high, strict=True)
    in_range = all(low <= value <= high for low, value, high in bounds)
    return in_range and all(each.holds(ranges, unknowns) for each in preferences)


def dump_beliefs(beliefs: Beliefs) -> dict[str, Any]:
    """As plain JSON values."""
    return {
        "estimate": list(beliefs.estimate),
        "preferences": [[p.better, p.worse, p.by, p.question] for p in beliefs.preferences],
        "answered": beliefs.answered,
        "exact": beliefs.exact,
    }


def load_beliefs(stored: dict[str, Any]) -> Beliefs:
    """The inverse of ``dump_beliefs``."""
    preferences = tuple(Preference(*each) for each in stored["preferences"])
    return Beliefs(tuple(stored["estimate"]), preferences, stored["answered"], stored["exact"])
