"""The normalised residual volume: by sampling, as in the paper, and exactly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.spatial import ConvexHull, HalfspaceIntersection
from scipy.special import betaincinv

from attribid_lab.revelation.preferences import Floats, Preference

#: Where the weights may lie: anywhere from 0 to 1, as in equation 34, or also adding up to 1.
Space = Literal["cube", "simplex"]

#: In price units. Rounding puts a vertex this far outside the planes that it lies on, at most.
_ROUNDING = 1e-3


@dataclass(frozen=True)
class Estimate:
    """A figure and its 95% interval."""

    value: float
    low: float
    high: float


def _dimensions(space: Space, attributes: int) -> int:
    return attributes - (space == "simplex")


class Sample:
    """Uniform random weights, of which those are kept that fit all that has been seen."""

    def __init__(self, space: Space, attributes: int, size: int, rng: np.random.Generator) -> None:
        if space == "cube":
            weights = rng.random((size, attributes))
        else:
            weights = rng.dirichlet(np.ones(attributes), size)
        self._points = np.column_stack([weights, np.ones(size)])
        self._size, self._root = size, 1 / _dimensions(space, attributes)

    def narrow(self, preferences: Sequence[Preference]) -> None:
        """Drop the weights that break any of these."""
        for preference in preferences:
            if len(self._points):
                self._points = self._points[preference.excess(self._points) <= 0]

    def volume(self) -> Estimate:
        """The volume with its Clopper-Pearson interval, which is valid even if no point is left."""
        hits, misses = len(self._points), self._size - len(self._points)
        low = float(betaincinv(hits, misses + 1, 0.025)) if hits else 0.0
        high = float(betaincinv(hits + 1, misses, 0.975)) if misses else 1.0
        return Estimate(*(share**self._root for share in (hits / self._size, low, high)))


class Polytope:
    """All the weights that fit what has been seen. Needs at least two attributes.

    Only an inequality that cuts off a vertex is ever added, so few are. The true weights serve as
    the inner point that Qhull asks for; the volume does not depend on them.
    """

    def __init__(self, space: Space, weights: Floats) -> None:
        attributes = len(weights)
        size = _dimensions(space, attributes)
        # From coordinates and a 1, to weights and a 1. On the simplex the last weight is implied.
        self._lift = np.eye(size + 1)
        if space == "simplex":
            self._lift = np.insert(self._lift, size, [*[-1.0] * size, 1.0], axis=0)
        walls = -np.eye(attributes, attributes + 1)
        if space == "cube":
            walls = np.vstack([walls, np.column_stack([np.eye(size), -np.ones(size)])])
        self._whole = 1 if space == "cube" else 1 / math.factorial(size)
        self._truth, self._inner = np.append(weights, 1.0)[None], weights[:size]
        self._planes = np.empty((0, size + 1))
        self._volume: float | None = None
        self._cut(walls)

    def narrow(self, preferences: Sequence[Preference]) -> None:
        """Remove the weights that break any of these. Raises if the true weights break one."""
        # Later rounds tend to say more, and leave the earlier ones nothing to cut.
        for preference in reversed(preferences):
            while (excess := preference.excess(self._points)).max() > _ROUNDING:
                if preference.excess(self._truth)[0] >= 0:
                    raise ValueError("A party's true weights do not fit what it did.")
                self._cut(preference.cuts(self._points[excess > _ROUNDING]))

    def volume(self) -> float:
        """The part of the space that is left, to the root of the space's dimension."""
        if self._volume is None:
            size = len(self._inner)
            if size == 1:
                content = float(np.ptp(self._vertices))
            else:
                # Many vertices share each facet; without the joggle, Qhull may refuse to merge.
                content = ConvexHull(self._vertices, qhull_options="QJ").volume
            self._volume = min(1.0, content / self._whole) ** (1 / size)
        return self._volume

    def _cut(self, rows: Floats) -> None:
        planes = np.vstack([self._planes, rows @ self._lift])
        if len(self._inner) == 1:
            slopes, constants = planes[planes[:, 0] != 0].T
            ends = -constants / slopes
            self._vertices = np.array([[ends[slopes < 0].max()], [ends[slopes > 0].min()]])
        else:
            found = HalfspaceIntersection(planes, self._inner, qhull_options="Q12")
            self._vertices = found.intersections
            planes = planes[sorted({index for facet in found.dual_facets for index in facet})]
        self._planes, self._volume = planes, None
        self._points = (
            np.column_stack([self._vertices, np.ones(len(self._vertices))]) @ self._lift.T
        )
