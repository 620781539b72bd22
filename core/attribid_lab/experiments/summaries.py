"""Summarises trials that share a setting and rules as rows of a CSV file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from attribid_lab.experiments.rows import Row, estimate
from attribid_lab.experiments.trials import EXACT, ROLES, Measured, Point, Trial
from attribid_lab.revelation import Estimate

#: The residual volume averaged over the four roles, as in Figures 4 and 5, and over the suppliers.
EVERYONE, SUPPLIERS = "everyone", "suppliers"
_AVERAGES = {EVERYONE: ROLES, SUPPLIERS: ROLES[:3]}


@dataclass(frozen=True)
class Batch:
    """Trials that differ only in their seeds."""

    trials: Sequence[Trial]
    results: Sequence[Measured]

    def first(self, count: int) -> "Batch":
        """The same batch, had it stopped after this many trials."""
        return Batch(self.trials[:count], self.results[:count])

    @property
    def efficiencies(self) -> list[float]:
        """Each lot's surplus as a part of the efficient one."""
        return [each.end.worth.surplus / each.vcg.surplus for each in self.results]

    def row(self, measure: str, figure: Estimate, reading: str | None = None) -> Row:
        """A figure of this batch."""
        setting, rules = self.trials[0].setting, self.trials[0].rules
        return Row(
            method=rules.mechanism,
            increment=rules.increment,
            max_rounds=rules.max_rounds,
            suppliers=setting.suppliers,
            levels=setting.levels,
            filtered=setting.filtered,
            measure=measure,
            reading=reading,
            trials=len(self.trials),
            **vars(figure),
        )

    def at_the_end(self) -> Iterator[Row]:
        """Everything measured once the auctions had ended."""
        yield self.row("rounds", estimate([each.rounds for each in self.results]))
        yield self.row("stated costs", estimate([each.disclosed for each in self.results]))
        yield from self._at([each.end for each in self.results])

    def by_round(self) -> Iterator[Row]:
        """The figures round by round. An auction that has ended keeps its last figures."""
        for index in range(max(len(each.course) for each in self.results) + 1):
            points = [r.course[index] if index < len(r.course) else r.end for r in self.results]
            readings = self.results[0].course[0].volumes.keys()
            points = [Point(p.worth, {key: p.volumes[key] for key in readings}) for p in points]
            for row in self._at(points):
                yield replace(row, round=index * self.trials[0].stride)

    def less(self, other: "Batch") -> Iterator[Row]:
        """This batch's rounds and exact volume less the other's, lot by lot."""
        pairs = list(zip(self.results, other.results, strict=True))
        rounds = estimate([ours.rounds - theirs.rounds for ours, theirs in pairs])
        volumes = estimate(
            [_mean(a.end, ROLES, EXACT) - _mean(b.end, ROLES, EXACT) for a, b in pairs]
        )
        rules = other.trials[0].rules
        method = f"{self.trials[0].rules.mechanism} less {rules.mechanism} at {rules.increment}"
        yield replace(self.row("rounds", rounds), method=method)
        yield replace(self.row(EVERYONE, volumes, EXACT), method=method)

    def _at(self, points: Sequence[Point]) -> Iterator[Row]:
        ideals = [each.vcg for each in self.results]
        shares = [p.worth.surplus / vcg.surplus for p, vcg in zip(points, ideals, strict=True)]
        yield self.row("efficiency", estimate(shares))
        # A ratio of sums: one lot's ratio is unstable if its runner-up has almost no surplus.
        payoffs = estimate([p.worth.payoff for p in points], [vcg.payoff for vcg in ideals])
        yield self.row("payoff", payoffs)
        for reading in dict.fromkeys(reading for _, reading in points[0].volumes):
            for measure, roles in ({role: (role,) for role in ROLES} | _AVERAGES).items():
                volumes = [_mean(point, roles, reading) for point in points]
                yield self.row(measure, estimate(volumes), reading)


def _mean(point: Point, roles: Sequence[str], reading: str) -> float:
    return fmean(point.volumes[role, reading] for role in roles)
