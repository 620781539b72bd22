"""The one form that every constraint on a party's weights takes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Preference:
    """Every chosen option pays at least as well as every other one, less a tolerance.

    An option is a row: its payoff for each unit of each weight, and last a constant. A bid on 200
    of 624 bundles stands for 124,800 inequalities, which are never written out.
    """

    chosen: Floats
    others: Floats
    tolerance: float

    def excess(self, points: Floats) -> Floats:
        """By how much each point breaks it. A point is a row of weights, and last a 1."""
        best, worst = (self.others @ points.T).max(axis=0), (self.chosen @ points.T).min(axis=0)
        return np.asarray(best - worst - self.tolerance)

    def cuts(self, points: Floats) -> Floats:
        """The inequalities that these points break most, as rows with ``row @ point <= 0``."""
        best = (self.others @ points.T).argmax(axis=0)
        worst = (self.chosen @ points.T).argmin(axis=0)
        best, worst = np.divmod(np.unique(best * len(self.chosen) + worst), len(self.chosen))
        rows = self.others[best] - self.chosen[worst]
        rows[:, -1] -= self.tolerance
        return rows
