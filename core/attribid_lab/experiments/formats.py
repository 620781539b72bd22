"""The clock auction beside the paper's auctions, on the same lots, in three markets."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from statistics import median

from attribid_lab.experiments.format_trials import Format, FormatResult, FormatTrial, measure_format
from attribid_lab.experiments.plans import Plan
from attribid_lab.experiments.rows import Row, estimate
from attribid_lab.experiments.running import Runner
from attribid_lab.revelation import Estimate

PAPER, COST_PLUS, SIMILAR = "paper's suppliers", "cost-plus suppliers", "similar suppliers"
MARKETS = PAPER, COST_PLUS, SIMILAR
#: In the market of similar suppliers, each cost is within this fraction of a common cost.
SPREAD = 0.05


def formats_in(market: str, plan: Plan) -> list[Format]:
    """The second format shows how much the clock's result depends on the suppliers' behaviour."""
    coarse, fine = plan.formats_increment, plan.worth_increment
    if market == COST_PLUS:
        variant = Format("clock, quotes only", "clock", max_rounds=1)
    else:
        variant = Format("clock, high quotes", "clock", markup=Decimal(1))
    return [
        Format("clock", "clock"),
        variant,
        Format("additive", "additive", coarse),
        Format("additive, small steps", "additive", fine),
        Format("additive, 6 rounds", "additive", fine, max_rounds=6),
        Format("bundle", "bundle", coarse),
        Format("sealed", "sealed"),
    ]


def compare_formats(plan: Plan, seeds: Sequence[tuple[int, ...]], runner: Runner) -> Iterator[Row]:
    """Every format in every market. A row's ``reading`` names the market."""
    for market in MARKETS:
        setting = replace(plan.setting, spread=SPREAD) if market == SIMILAR else plan.setting
        for each in formats_in(market, plan):
            # An auction that never asks for a list of prices is not played a second time.
            has_list = not each.has_open_rounds or each.max_rounds is not None
            cost_plus = market == COST_PLUS and has_list
            trials = tuple(FormatTrial(setting, seed, each, cost_plus) for seed in seeds)
            for measure, figure in _figures(runner.results(measure_format, trials)):
                yield Row(
                    method=each.name,
                    increment=each.increment,
                    max_rounds=each.max_rounds,
                    suppliers=setting.suppliers,
                    levels=setting.levels,
                    measure=measure,
                    reading=market,
                    trials=len(trials),
                    **vars(figure),
                )


def _figures(results: Sequence[FormatResult]) -> Iterator[tuple[str, Estimate]]:
    yield "efficiency", estimate([each.worth.surplus / each.vcg.surplus for each in results])
    yield "payoff", estimate([r.worth.payoff for r in results], [r.vcg.payoff for r in results])
    rounds = [float(each.rounds) for each in results]
    for measure, count in ("median rounds", median(rounds)), ("most rounds", max(rounds)):
        yield measure, Estimate(count, count, count)
    for measure in results[0].privacy:
        yield measure, estimate([each.privacy[measure] for each in results])
