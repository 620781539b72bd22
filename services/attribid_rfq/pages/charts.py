"""Step charts of amounts by round, laid out for a template to draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from attribid_web.pages.rendering import amount

_WIDTH, _HEIGHT, _TOP, _RIGHT, _BOTTOM = 360, 190, 10, 18, 38
_CHARACTER_WIDTH, _TICKS = 6.5, 4

Point = tuple[int, Decimal]


@dataclass(frozen=True)
class Series:
    """One line of a chart. Each amount applies from its round until the next point."""

    name: str
    points: Sequence[Point]


@dataclass(frozen=True)
class Line:
    """A series as an SVG path, and where it ends."""

    series: Series
    path: str
    end: tuple[float, float]


@dataclass(frozen=True)
class Chart:
    """A chart, in the units of its SVG view box. An axis tick is a position and a label."""

    title: str
    lines: list[Line]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    left: float
    right: float = _WIDTH - _RIGHT
    bottom: float = _HEIGHT - _BOTTOM
    width: int = _WIDTH
    height: int = _HEIGHT


def step_chart(
    title: str, series: Sequence[Series], last_round: int, *, sloped: bool = False
) -> Chart:
    """Lay out a chart from round 1 to ``last_round``. Each series needs at least one point.

    Use ``sloped`` if there are few rounds: with steps, the last change would be on the edge.
    """
    levels = _levels([value for each in series for _, value in each.points])
    left = 10 + _CHARACTER_WIDTH * max(len(amount(level)) for level in levels)

    def x(number: int) -> float:
        return round(left + (_WIDTH - _RIGHT - left) * (number - 1) / max(1, last_round - 1), 1)

    def y(value: Decimal) -> float:
        part = float((levels[-1] - value) / (levels[-1] - levels[0]))
        return round(_TOP + (_HEIGHT - _TOP - _BOTTOM) * part, 1)

    def line(each: Series) -> Line:
        (first, start), *rest = each.points
        step = "L{} {}" if sloped else "H{}V{}"
        steps = "".join(step.format(x(number), y(value)) for number, value in rest)
        end = x(last_round), y(each.points[-1][1])
        return Line(each, f"M{x(first)} {y(start)}{steps}H{end[0]}", end)

    step = int(_round_step(max(Decimal(1), Decimal(last_round) / (_TICKS + 2))))
    rounds = sorted({1, *range(step, last_round + 1, step)})
    return Chart(
        title,
        [line(each) for each in series],
        [(x(number), str(number)) for number in rounds],
        [(y(level), amount(level)) for level in levels],
        left,
    )


def _levels(values: Sequence[Decimal]) -> list[Decimal]:
    """The labels of the vertical axis: two or more round numbers that cover the values."""
    low, high = min(values), max(values)
    step = _round_step(((high - low) or abs(high) or Decimal(_TICKS)) / _TICKS)
    first = int((low / step).to_integral_value(ROUND_FLOOR))
    last = int((high / step).to_integral_value(ROUND_CEILING))
    return [step * count for count in range(min(first, last - 1), last + 1)]


def _round_step(least: Decimal) -> Decimal:
    power = Decimal(1).scaleb(least.adjusted())
    return next(step.normalize() for n in (1, 2, 5, 10) if (step := n * power) >= least)
