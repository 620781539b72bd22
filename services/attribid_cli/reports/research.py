"""Prints an analysis or an experiment's results. Users' names are never read as Rich markup."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    from attribid_lab.analysis import Analysis, LotAnalysis
    from attribid_lab.analysis.models import Gap, Outcome
    from attribid_lab.experiments import Results, Row

_LOTS_IN_FULL = 3
_BUNDLES_SHOWN = 12


def print_analysis(analysis: "Analysis") -> None:
    """Each lot in full, or one line for each if there are many."""
    console = _console()
    console.print(Text(f"{analysis.title} ({analysis.currency})", style="bold"))
    if len(analysis.lots) > _LOTS_IN_FULL:
        headings = "Lot", "Efficient", ">Surplus", ">VCG price", ">Auction price", ">Surplus lost"
        console.print(_table(headings, map(_summary, analysis.lots)))
        console.print("--json has the rest.")
        return
    for lot in analysis.lots:
        guessed = "; ranges count as their guesses" if lot.by_guess else ""
        console.print(Text(f"\nLot {lot.id} ({lot.mechanism}{guessed})", style="bold"))
        for part in (*_outcomes(lot), *_equilibria(lot), *_auction(lot)):
            console.print(Text(part) if isinstance(part, str) else part)


def print_results(results: "Results") -> None:
    """The end of Figure 3, the comparison with the baselines, and the comparison of formats."""
    console, figure = _console(), results["figure-3"]
    trials = max(row.trials for row in figure)
    ends = [r for r in figure if r.round is None and r.trials == trials and " " not in r.method]
    ends = [r for r in ends if r.reading in (None, "exact") and r.measure != "stated costs"]
    console.print(f"At the end, over {trials} lots. A party's figure is its residual volume.")
    console.print(_crossed(ends, lambda r: r.measure, lambda r: f"{r.method}, ε = {r.increment}"))
    shares = [row for row in results["worth"] if row.filtered and " over " not in row.method]
    console.print(f"\nAs a part of the VCG outcome's, over {shares[0].trials} lots.")
    console.print(_crossed(shares, lambda row: row.method, lambda row: row.measure))
    for market in dict.fromkeys(row.reading for row in results["formats"]):
        rows = [row for row in results["formats"] if row.reading == market]
        console.print(f"\nThe formats side by side with {market}, over {rows[0].trials} lots.")
        console.print(_formats(rows))
    console.print(
        "\nSuppliers keep, Buyer keeps: the residual volume, from 0 (revealed) to 1 (private)."
        "\nThe buyer's is against all suppliers together. formats.csv has more measures."
    )
    console.print("\nIn brackets, 95% intervals.")


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """A progress bar on standard error, shown only if that is a terminal."""
    console = Console(stderr=True)
    columns = "Trials", BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _summary(lot: "LotAnalysis") -> tuple[object, ...]:
    best, run = lot.efficient, lot.auction
    if best is None or lot.vcg is None:
        return lot.id, "no trade", None, None, run.price, run.surplus_lost
    return lot.id, best.supplier, best.surplus, lot.vcg.price, run.price, run.surplus_lost


def _outcomes(lot: "LotAnalysis") -> Iterator[Table | str]:
    yield _table(
        ("", "Supplier", "Levels", ">Value", ">Cost", ">Surplus", ">Price"),
        [
            ("Efficient", *_outcome(lot.efficient), lot.vcg.price if lot.vcg else None),
            ("Second best", *_outcome(lot.second_best), None),
            ("Auction", *_outcome(lot.auction.outcome), lot.auction.price),
        ],
    )
    yield ""
    standings = [(each.id, each.surplus, each.marginal_product) for each in lot.suppliers]
    yield _table(("Supplier", ">Surplus", ">Marginal product"), standings)
    if lot.vcg:
        yield f"\nAt the VCG price of {lot.vcg.price}, the buyer keeps {lot.vcg.buyer_payoff}."
    yield f"By misreporting its values, the buyer could gain at most {lot.misreporting_bound}."


def _equilibria(lot: "LotAnalysis") -> Iterator[Table | str]:
    if linear := lot.linear_prices:
        yield f"\nMaximal equilibrium prices by level, less a discount of {linear.discount}:"
        prices = [(a, k, price) for a, each in linear.prices.items() for k, price in each.items()]
        yield _table(("Attribute", "Level", ">Price"), prices)
        yield f"Distance from equilibrium: {_gap(linear.gap)}."
    else:
        yield "\nValues or costs are by bundle, so there are no prices by level and no dominance."
    if listed := lot.bundle_prices:
        yield "\nMaximal equilibrium prices by bundle:"
        rows = [
            (
                _levels(each.levels),
                "any" if each.price is None else each.price,
                "capped" * each.capped,
            )
            for each in listed.bundles[:_BUNDLES_SHOWN]
        ]
        yield _table(("Bundle", ">Price", ""), rows)
        if hidden := len(listed.bundles) - len(rows):
            yield f"{hidden:,} more; --json has them."
        yield f"Distance from equilibrium: {_gap(listed.gap)}."
    else:
        yield "\nThe levels make too many bundles to price each."
    if solved := lot.programs:
        verdict = "agree" if solved.agree else "DO NOT AGREE"
        price = "" if solved.maximal_price is None else f", maximal price {solved.maximal_price}"
        optima = f"MAP {solved.map_surplus}, DMAP {solved.dmap_surplus}{price}"
        yield f"\nThe linear programs {verdict}: {optima}."
    else:
        yield "\nThe lot is too large for the linear programs."
    if lot.dominance and lot.dominance.holds:
        yield "Full dominance holds. One auction for each attribute, with no discount, would give:"
        awards = [(each.attribute, each.level, each.price) for each in lot.dominance.awards]
        yield _table(("Attribute", "Level", ">Price"), awards)
    elif lot.dominance:
        yield f"Full dominance does not hold: {lot.dominance.reason}."


def _auction(lot: "LotAnalysis") -> Iterator[str]:
    run = lot.auction
    yield (
        f"\nThe auction ends in round {run.rounds}. It loses {run.surplus_lost} of surplus, and "
        f"the buyer keeps {run.buyer_payoff}."
    )
    if asks := run.final_asks:
        if asks.efficient_price is not None:
            yield f"Its last asks price the efficient outcome at {asks.efficient_price}."
        yield f"Their distance from equilibrium: {_gap(asks.gap)}; ε is {lot.increment}."


def _outcome(outcome: "Outcome | None") -> tuple[object, ...]:
    if outcome is None:
        return "no trade", None, None, None, None
    return outcome.supplier, _levels(outcome.levels), outcome.value, outcome.cost, outcome.surplus


def _gap(gap: "Gap") -> str:
    parts = f" (buyer {gap.buyer}, winner {gap.winner}, losers {gap.losers})"
    return f"{gap.total}{parts if gap.total else ''}"


def _levels(levels: Mapping[str, str]) -> str:
    return "; ".join(f"{attribute}: {level}" for attribute, level in levels.items())


def _formats(rows: Sequence["Row"]) -> Table:
    figures = {(row.method, row.measure): row for row in rows}
    lines = [
        (
            name,
            increment,
            _interval(figures[name, "efficiency"]),
            _interval(figures[name, "payoff"]),
            *(f"{figures[name, each].value:g}" for each in ("median rounds", "most rounds")),
            *(f"{figures[name, each].value:.3f}" for each in ("suppliers", "buyer")),
        )
        for name, increment in {row.method: row.increment for row in rows}.items()
    ]
    headings = "Format", ">ε", ">Efficiency", ">Payoff", ">Median rounds", ">Most rounds"
    return _table((*headings, ">Suppliers keep", ">Buyer keeps"), lines)


def _interval(row: "Row") -> str:
    return f"{row.value:.3f} [{row.low:.3f}, {row.high:.3f}]"


def _crossed(
    rows: Sequence["Row"], down: Callable[["Row"], str], across: Callable[["Row"], str]
) -> Table:
    cells = {(down(r), across(r)): _interval(r) for r in rows}
    columns = list(dict.fromkeys(map(across, rows)))
    lines = dict.fromkeys(map(down, rows))
    body = [(line, *(cells[line, column] for column in columns)) for line in lines]
    return _table(["", *(f">{column}" for column in columns)], body)


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
    """A heading that begins with ``>`` marks a column of numbers, which is aligned to the right."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for heading in headings:
        name = heading.removeprefix(">")
        table.add_column(
            Text(name), justify="left" if name == heading else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text("" if cell is None else str(cell)) for cell in row))
    return table


def _console() -> Console:
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = 160
    return console
