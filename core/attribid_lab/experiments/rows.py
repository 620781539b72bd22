"""The lines of the CSV files: a figure, its 95% interval, and what it measures."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, fields
from decimal import Decimal
from functools import cache
from pathlib import Path

import numpy as np

from attribid_lab.revelation import Estimate
from attribid_lab.revelation.preferences import Floats

_RESAMPLES = 2_000


@dataclass(frozen=True, kw_only=True)
class Row:
    """All files have these columns. One that does not apply is empty."""

    #: A mechanism, a baseline, or the difference between two.
    method: str
    increment: Decimal | None = None
    max_rounds: int | None = None
    suppliers: int
    levels: int
    filtered: bool = True
    #: Empty for the end of the auction.
    round: int | None = None
    #: The name of a party, such as "buyer", means that party's residual volume.
    measure: str
    #: How a residual volume was read, or in the comparison of formats, the market.
    reading: str | None = None
    trials: int
    value: float
    low: float
    high: float


def estimate(amounts: Sequence[float], wholes: Sequence[float] | None = None) -> Estimate:
    """The mean, or the sum over that of ``wholes``, with a bootstrap interval over the trials."""
    top = np.array(amounts, dtype=float)
    bottom = np.ones(len(top)) if wholes is None else np.array(wholes, dtype=float)
    tops, bottoms = _resamples(len(top)) @ top, _resamples(len(top)) @ bottom
    # A few small trials can be resampled into a whole of 0, which has no ratio.
    if not bottoms.any():
        return Estimate(np.nan, np.nan, np.nan)
    low, high = np.quantile(tops[bottoms != 0] / bottoms[bottoms != 0], [0.025, 0.975])
    return Estimate(float(top.sum() / bottom.sum()), float(low), float(high))


@cache
def _resamples(trials: int) -> Floats:
    """How often each resample draws each trial."""
    picks = np.random.default_rng(0).integers(trials, size=(_RESAMPLES, trials))
    return np.array([np.bincount(each, minlength=trials) for each in picks], dtype=float)


def select(rows: Iterable[Row], **columns: object) -> list[Row]:
    """The rows with these values."""
    return [row for row in rows if all(getattr(row, k) == v for k, v in columns.items())]


def write_csv(rows: Iterable[Row], path: Path) -> None:
    """Figures have four decimals."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(each.name for each in fields(Row))
        for row in rows:
            writer.writerow(f"{x:.4f}" if isinstance(x, float) else x for x in astuple(row))
