"""The linear programs, solved by HiGHS. Every result that is kept is checked again in integers."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from attribid_engine.adaptive.beliefs import Preference, Ranges, fits

#: Far above the solver's error, and far below the smallest price unit.
_TOLERANCE = 1e-3


class Region:
    """The values that fit the ranges and some preferences."""

    def __init__(self, ranges: Ranges, preferences: Sequence[Preference]) -> None:
        self._ranges, self._preferences = ranges, preferences
        self._size = len(ranges.low)
        self._low, self._high = np.array(ranges.low, float), np.array(ranges.high, float)
        rows = [self._row(each.better, each.worse) for each in preferences]
        self._rows = np.array(rows).reshape(len(rows), self._size)
        self._least = np.array([each.by for each in preferences], float)

    def greatest_difference(self, first: int | None, second: int | None) -> int:
        """The most by which the first item can be worth more than the second."""
        found = milp(
            -self._row(first, second),
            bounds=Bounds(self._low, self._high),
            constraints=LinearConstraint(self._rows, lb=self._least),
        )
        if found.fun is None:
            raise ArithmeticError(f"The solver failed on answers known to fit: {found.message}")
        return int(np.floor(-found.fun + _TOLERANCE))

    def nearest_to_the_guess(self) -> tuple[int, ...] | None:
        """The integer values in the region that are closest to the guess, or None if there are
        none.
        """
        size, guess = self._size, np.array(self._ranges.guess, float)
        # Each value is the guess, plus a rise, less a fall.
        found = milp(
            np.ones(2 * size),
            integrality=np.ones(2 * size, int),
            bounds=Bounds(0, np.concatenate([self._high - guess, guess - self._low])),
            constraints=LinearConstraint(
                np.hstack([self._rows, -self._rows]), lb=self._least - self._rows @ guess
            ),
            options={"mip_rel_gap": 0.01},
        )
        if found.x is None:
            return None
        values = tuple(int(each) for each in np.rint(guess + found.x[:size] - found.x[size:]))
        return values if fits(self._ranges, self._preferences, values) else None

    def conflicts_with(self, question: int) -> list[int]:
        """The earlier questions whose answers, together with the ranges, contradict this one's.

        The program violates this answer by as little as possible. The other constraints that are
        then tight are the cause.
        """
        is_new = np.array([[each.question == question] for each in self._preferences], float)
        found = linprog(
            np.append(np.zeros(self._size), 1),
            A_ub=-np.hstack([self._rows, is_new]),
            b_ub=-self._least,
            bounds=[*zip(self._ranges.low, self._ranges.high, strict=True), (None, None)],
        )
        binding = np.abs(found["ineqlin"]["marginals"]) > 1e-9
        blamed = {p.question for p, binds in zip(self._preferences, binding, strict=True) if binds}
        return sorted(blamed - {question})

    def _row(self, first: int | None, second: int | None) -> NDArray[np.float64]:
        row = np.zeros(self._size)
        for unknown, weight in self._ranges.difference(first, second).items():
            row[unknown] = weight
        return row
