"""A plot of each experiment, drawn from its rows. Bands and bars are 95% intervals."""

from collections.abc import Callable, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from attribid_lab.experiments.formats import MARKETS
from attribid_lab.experiments.rows import Row, select, write_csv
from attribid_lab.experiments.studies import MECHANISMS, Results
from attribid_lab.experiments.summaries import EVERYONE, SUPPLIERS
from attribid_lab.experiments.trials import EXACT, ROLES, SAMPLED

_DOTS_PER_INCH = 80
_VOLUME = "Residual volume"


def save(results: Results, folder: Path) -> None:
    """A CSV file and a PNG file for each experiment."""
    figures = {
        "figure-3": _figure_3(results["figure-3"]),
        "figure-4": _series(results["figure-4"], "suppliers"),
        "figure-5": _series(results["figure-5"], "levels"),
        "tradeoff": _tradeoff(results["tradeoff"]),
        "worth": _worth(results["worth"]),
        "formats": _formats(results["formats"]),
    }
    for name, figure in figures.items():
        write_csv(results[name], folder / f"{name}.csv")
        figure.savefig(folder / f"{name}.png", dpi=_DOTS_PER_INCH, metadata={"Software": None})


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(12, 4), layout="constrained")
    panels = [figure.add_subplot(1, count, number + 1) for number in range(count)]
    for each in panels:
        each.spines[["top", "right"]].set_visible(False)
    return figure, panels


def _band(
    axes: Axes, rows: Sequence[Row], x: Callable[[Row], float], label: str, style: str = "-"
) -> None:
    """``style`` is a format string of matplotlib's."""
    xs = [x(row) for row in rows]
    [line] = axes.plot(xs, [row.value for row in rows], style, label=label)
    lows, highs = [row.low for row in rows], [row.high for row in rows]
    axes.fill_between(xs, lows, highs, color=line.get_color(), alpha=0.15, linewidth=0)


def _round(row: Row) -> float:
    return row.round or 0


def _course(rows: Sequence[Row], **columns: object) -> list[Row]:
    return [row for row in select(rows, **columns) if row.round is not None]


def _figure_3(rows: Sequence[Row]) -> Figure:
    figure, panels = _panels(2)
    trials = max(row.trials for row in rows)
    for axes, mechanism in zip(panels, MECHANISMS, strict=True):
        course = _course(rows, method=mechanism, trials=trials)
        for role in ROLES:
            _band(axes, select(course, measure=role, reading=EXACT), _round, f"volume, {role}")
        for measure, label in ("efficiency", "efficiency"), ("payoff", "buyer's payoff over VCG's"):
            _band(axes, select(course, measure=measure)[1:], _round, label, "--")
        title = f"{mechanism}, ε = {course[0].increment}, {trials} lots"
        axes.set(title=title, xlabel="Round", ylim=(0, 1.1))
    panels[1].legend(loc="center right", frameon=False)
    return figure


def _series(rows: Sequence[Row], column: str) -> Figure:
    figure, (*panels, ends) = _panels(3)
    volumes = select(rows, measure=EVERYONE, reading=EXACT)
    for axes, mechanism in zip(panels, MECHANISMS, strict=True):
        course = _course(volumes, method=mechanism)
        for count in dict.fromkeys(getattr(row, column) for row in course):
            _band(axes, select(course, **{column: count}), _round, f"{count} {column}")
        title = f"{mechanism}, ε = {course[0].increment}"
        axes.set(title=title, xlabel="Round", ylabel=_VOLUME, ylim=(0, 1))
        axes.legend(frameon=False)
        final = select(volumes, method=mechanism, round=None)
        for increment in dict.fromkeys(row.increment for row in final):
            points, label = select(final, increment=increment), f"{mechanism}, ε = {increment}"
            _band(ends, points, lambda row: float(getattr(row, column)), label, "o-")
    counts = sorted({getattr(row, column) for row in volumes})
    ends.set(title="At the end", xlabel=column.capitalize(), xticks=counts, ylim=(0, None))
    ends.legend(frameon=False)
    return figure


def _tradeoff(rows: Sequence[Row]) -> Figure:
    figure, (efficiency, suppliers, buyer) = _panels(3)
    rounds = {
        (r.method, r.increment, r.max_rounds): r.value for r in select(rows, measure="rounds")
    }

    def length(row: Row) -> float:
        return rounds[row.method, row.increment, row.max_rounds]

    for mechanism, colour in zip(MECHANISMS, ("C0", "C1"), strict=True):
        unlimited = select(rows, method=mechanism, max_rounds=None)
        points = select(unlimited, measure="efficiency")
        _band(efficiency, points, length, f"{mechanism}, by ε", f"{colour}o-")
        for row in points:
            where = length(row), row.value
            efficiency.annotate(str(row.increment), where, (4, -11), textcoords="offset points")
        for axes, measure in (suppliers, SUPPLIERS), (buyer, "buyer"):
            for reading, style in (EXACT, f"{colour}o-"), (SAMPLED, f"{colour}x:"):
                points = select(unlimited, measure=measure, reading=reading)
                label = f"{mechanism}, {reading}"
                _band(axes, points, lambda row: float(row.increment or 0), label, style)
            axes.set(title=f"{_VOLUME}, {measure}", xlabel="ε", xscale="log")
    limited = [row for row in select(rows, measure="efficiency") if row.max_rounds]
    _band(
        efficiency, limited, length, f"additive, ε = {limited[0].increment}, by max_rounds", "C2s-"
    )
    efficiency.set(title="Efficiency", xlabel="Mean rounds", xscale="log")
    for axes in efficiency, suppliers, buyer:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
    efficiency.legend(loc="lower right", frameon=False)
    suppliers.legend(frameon=False)
    return figure


def _formats(rows: Sequence[Row]) -> Figure:
    figure, panels = _panels(3)
    titles = {
        "efficiency": "Efficiency",
        "payoff": "Buyer's payoff over VCG's",
        "median rounds": "Median rounds",
    }
    names = list(dict.fromkeys(row.method for row in rows))
    names.sort(key=lambda name: not name.startswith("clock"))
    for axes, (measure, title) in zip(panels, titles.items(), strict=True):
        for index, market in enumerate(MARKETS):
            points, colour = select(rows, measure=measure, reading=market), f"C{index}"
            heights = [names.index(row.method) + 0.2 * (index - 1) for row in points]
            axes.plot([row.value for row in points], heights, "o", color=colour, label=market)
            axes.hlines(heights, [r.low for r in points], [r.high for r in points], color=colour)
        axes.set(title=title, yticks=[], ylim=(len(names) - 0.5, -0.5))
    panels[0].set_yticks(range(len(names)), names)
    panels[2].set_xscale("log")
    panels[2].xaxis.set_major_formatter("{x:g}")
    figure.legend(handles=panels[0].lines, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _worth(rows: Sequence[Row]) -> Figure:
    figure, panels = _panels(2)
    shares = [row for row in select(rows, filtered=True) if " over " not in row.method]
    titles = {"surplus": "Total surplus", "payoff": "Buyer's payoff"}
    for axes, (measure, title) in zip(panels, titles.items(), strict=True):
        bars = select(shares, measure=measure)[::-1]
        colours = ["C0" if row.increment else "0.7" for row in bars]
        axes.barh([row.method for row in bars], [row.value for row in bars], color=colours)
        axes.hlines(range(len(bars)), [r.low for r in bars], [r.high for r in bars], color="black")
        axes.set(title=f"{title}, as a part of the VCG outcome's")
    panels[1].set_yticks([])
    return figure
