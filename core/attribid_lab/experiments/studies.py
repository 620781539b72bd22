"""The experiments themselves: which trials each runs, and which rows it reports."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from statistics import fmean

from attribid_lab.experiments.baselines import Worth, baselines
from attribid_lab.experiments.formats import MARKETS, compare_formats, formats_in
from attribid_lab.experiments.instances import Rules, Setting, draw
from attribid_lab.experiments.plans import PAPER_TRIALS, Plan
from attribid_lab.experiments.rows import Row, estimate
from attribid_lab.experiments.running import Progress, Runner, runner
from attribid_lab.experiments.summaries import EVERYONE, Batch
from attribid_lab.experiments.trials import Trial, Watch
from attribid_schemas.terms import Mechanism

#: Rows by the name of their file.
Results = dict[str, list[Row]]

EFFICIENCY = 0.98
MECHANISMS: tuple[Mechanism, ...] = "bundle", "additive"
#: Parts of a seed. An increment is never judged on the lots that it was chosen on.
_PILOT, _TRIAL = 0, 1


def run_experiment(
    plan: Plan, *, seed: int = 0, processes: int = 1, progress: Progress = lambda *_: None
) -> Results:
    """Every experiment. The same plan and seed give the same rows."""
    by_suppliers = [Setting(suppliers=n, attributes=3, levels=3) for n in plan.suppliers]
    by_levels = [Setting(suppliers=5, attributes=2, levels=n, alpha_buyer=60) for n in plan.levels]
    with runner(processes, progress, _foreseen(plan)) as running:
        lab = _Lab(plan, seed, running)
        return {
            "tradeoff": list(lab.tradeoff()),
            "figure-3": list(lab.figure_3()),
            "figure-4": list(lab.series(by_suppliers)),
            "figure-5": list(lab.series(by_levels)),
            "worth": [*lab.worth(filtered=True), *lab.worth(filtered=False)],
            "formats": list(compare_formats(plan, _seeds(seed, _TRIAL, plan.formats), running)),
        }


def _seeds(seed: int, use: int, count: int) -> list[tuple[int, ...]]:
    return [(seed, use, number) for number in range(count)]


def _foreseen(plan: Plan) -> int:
    """About how many trials there will be. The number needed to choose increments varies."""
    points = len(plan.suppliers) + len(plan.levels)
    pilots = 2 * len(plan.increments) + len(plan.max_rounds) + 3 * points
    figures = 2 * plan.figure_3 + 3 * points * plan.per_point
    formats = plan.formats * sum(len(formats_in(market, plan)) for market in MARKETS)
    return plan.pilots * pilots + figures + formats + plan.worth + plan.worth_unfiltered


@dataclass(frozen=True)
class _Lab:
    plan: Plan
    seed: int
    runner: Runner

    def tradeoff(self) -> Iterator[Row]:
        """Efficiency, rounds and volumes by increment, and by the round of the sealed finish."""
        plan = self.plan
        for mechanism in MECHANISMS:
            for increment in plan.increments:
                if mechanism == "additive" or increment >= plan.finest_for_bundles:
                    yield from self._pilot(plan.setting, Rules(mechanism, increment)).at_the_end()
        for rounds in plan.max_rounds:
            rules = Rules("additive", plan.worth_increment, rounds)
            yield from self._pilot(plan.setting, rules).at_the_end()

    def figure_3(self) -> Iterator[Row]:
        """Both auctions by round, each at its own increment."""
        setting, count = self.plan.setting, self.plan.figure_3
        batches = {}
        for mechanism in MECHANISMS:
            rules = Rules(mechanism, self._increment([setting], mechanism))
            batch = batches[mechanism] = self._batch(setting, rules, _TRIAL, count, "course")
            for each in [batch, batch.first(PAPER_TRIALS)][: 1 + (count > PAPER_TRIALS)]:
                yield from each.at_the_end()
                yield from each.by_round()
        yield from batches["additive"].less(batches["bundle"])

    def series(self, settings: Sequence[Setting]) -> Iterator[Row]:
        """Figure 4 or 5. The additive auction is also run at the bundle auction's increment."""
        bundle, additive = (Rules(each, self._increment(settings, each)) for each in MECHANISMS)
        level = replace(additive, increment=bundle.increment)
        for setting in settings:
            batches = {
                rules: self._batch(setting, rules, _TRIAL, self.plan.per_point, "course")
                for rules in (bundle, additive)
            }
            for batch in batches.values():
                yield from (row for row in batch.by_round() if row.measure == EVERYONE)
            if level not in batches:
                batches[level] = self._batch(setting, level, _TRIAL, self.plan.per_point, "end")
            for rules, batch in batches.items():
                yield from batch.at_the_end()
                if rules != bundle:
                    yield from batch.less(batches[bundle])

    def worth(self, *, filtered: bool) -> Iterator[Row]:
        """The additive auction and the baselines against the VCG outcome, and each other."""
        setting = replace(self.plan.setting, filtered=filtered)
        rules = Rules("additive", self.plan.worth_increment)
        count = self.plan.worth if filtered else self.plan.worth_unfiltered
        batch = self._batch(setting, rules, _TRIAL, count, "never")
        lots = [baselines(draw(setting, trial.seed), setting) for trial in batch.trials]
        ours = [each.end.worth for each in batch.results]
        ideal = [each.vcg for each in batch.results]

        def ratios(top: list[Worth], bottom: list[Worth]) -> Iterator[Row]:
            for index, measure in enumerate(Worth._fields):
                figure = estimate([each[index] for each in top], [each[index] for each in bottom])
                yield batch.row(measure, figure)

        yield from ratios(ours, ideal)
        for name in lots[0]:
            theirs = [each[name] for each in lots]
            yield from (replace(row, method=name, increment=None) for row in ratios(theirs, ideal))
            yield from (
                replace(row, method=f"additive over {name}") for row in ratios(ours, theirs)
            )

    def _increment(self, settings: Sequence[Setting], mechanism: Mechanism) -> Decimal:
        """The largest increment at which the pilot lots reach 98% efficiency.

        Each setting's mean must reach it, and so must the low end of the interval over all of them.
        """
        *coarser, finest = self.plan.increments
        for increment in coarser:
            rules = Rules(mechanism, increment)
            if all(fmean(self._pilot(each, rules).efficiencies) >= EFFICIENCY for each in settings):
                pooled = [x for each in settings for x in self._pilot(each, rules).efficiencies]
                if estimate(pooled).low >= EFFICIENCY:
                    return increment
        return finest

    def _pilot(self, setting: Setting, rules: Rules) -> Batch:
        is_watched = setting == self.plan.setting and rules.max_rounds is None
        watch: Watch = "end" if is_watched else "never"
        return self._batch(setting, rules, _PILOT, self.plan.pilots, watch)

    def _batch(self, setting: Setting, rules: Rules, use: int, count: int, watch: Watch) -> Batch:
        seeds = _seeds(self.seed, use, count)
        return self.runner.run(tuple(Trial(setting, seed, rules, watch) for seed in seeds))
