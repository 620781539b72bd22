"""Plays one of the paper's auctions on the engine and measures it. The result is repeatable."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from attribid_engine import Close
from attribid_engine.scoring import best_choice
from attribid_engine.wire import Auction, auctions_of
from attribid_lab.experiments.baselines import Worth
from attribid_lab.experiments.instances import LOT, Instance, Rules, Setting, draw
from attribid_lab.revelation import BUYER, Evidence, Observer, Party, Polytope, Sample
from attribid_lab.simulation import play, straightforward_bidders

PAPER_SAMPLES = 800
ROLES = "efficient", "second-best", "random", "buyer"
#: The volume of equations 33 and 34, exactly and as the paper samples it, with that one's interval.
EXACT, SAMPLED, SAMPLED_LOW, SAMPLED_HIGH = "exact", "sampled", "sampled low", "sampled high"
#: Other readings, all exact: on the simplex, with ``Evidence.limits``, and of ``picks`` alone.
SIMPLEX, WITH_LIMITS, PICKS_ONLY = "simplex", "with limits", "picks only"
#: About this many rounds are measured while the asks fall by the highest possible value.
_POINTS = 40

#: By role and reading.
Volumes = dict[tuple[str, str], float]
#: When to measure them: never, at the end, or also round by round ("course").
Watch = Literal["never", "end", "course"]


@dataclass(frozen=True)
class Trial:
    """Trials with the same setting and seed are of the same lot."""

    setting: Setting
    seed: tuple[int, ...]
    rules: Rules
    watch: Watch = "never"

    @property
    def stride(self) -> int:
        """The rounds from one point of the course to the next."""
        steps = self.setting.alpha_buyer * self.setting.levels / self.rules.increment
        return max(1, round(steps / _POINTS))


@dataclass(frozen=True)
class Point:
    """How things stand after a round: the leader's offer, and the residual volumes."""

    worth: Worth
    volumes: Volumes


@dataclass(frozen=True)
class Measured:
    """A trial's result."""

    rounds: int
    #: The efficient surplus, and the buyer's payoff in the one-sided VCG auction.
    vcg: Worth
    end: Point
    #: How many suppliers stated their costs in a sealed round.
    disclosed: int
    #: After round 0, and after every ``stride`` rounds.
    course: list[Point] = field(default_factory=list)


class _Residue:
    """One party's residual volume, brought up to date only when it is read."""

    def __init__(self, party: Party, rng: np.random.Generator) -> None:
        self._weights = party.weights
        self._polytope = Polytope("cube", party.weights)
        self._sample = Sample("cube", len(party.weights), PAPER_SAMPLES, rng)
        self.seen: list[Evidence] = []
        self._read = 0

    def now(self) -> dict[str, float]:
        fresh = [each for evidence in self.seen[self._read :] for each in evidence.choices]
        self._read = len(self.seen)
        self._polytope.narrow(fresh)
        self._sample.narrow(fresh[::-1])
        sampled = self._sample.volume()
        ends = {SAMPLED_LOW: sampled.low, SAMPLED_HIGH: sampled.high}
        return self._unless_disclosed(
            {EXACT: self._polytope.volume(), SAMPLED: sampled.value} | ends
        )

    def at_the_end(self) -> dict[str, float]:
        """The volume under every reading. Call this last, because it narrows the polytope."""
        volumes, simplex = self.now(), Polytope("simplex", self._weights)
        simplex.narrow([each for evidence in self.seen for each in evidence.choices])
        self._polytope.narrow([each for evidence in self.seen for each in evidence.limits])
        picks = Polytope("cube", self._weights)
        picks.narrow([each for evidence in self.seen for each in evidence.picks])
        polytopes = {SIMPLEX: simplex, WITH_LIMITS: self._polytope, PICKS_ONLY: picks}
        others = {reading: each.volume() for reading, each in polytopes.items()}
        return volumes | self._unless_disclosed(others)

    def _unless_disclosed(self, volumes: dict[str, float]) -> dict[str, float]:
        disclosed = any(evidence.disclosed for evidence in self.seen)
        return dict.fromkeys(volumes, 0.0) if disclosed else volumes


def measure(trial: Trial) -> Measured:
    """Play the trial with straightforward suppliers."""
    instance = draw(trial.setting, trial.seed)
    scenario = instance.scenario(trial.rules)
    [auction] = auctions_of(scenario.rfq)
    rng = np.random.default_rng([*trial.seed, 1])
    roles = {} if trial.watch == "never" else roles_of(instance, rng)
    everyone = instance.suppliers | {BUYER: instance.buyer}
    residues = {name: _Residue(everyone[name], rng) for name in roles}
    observer = Observer(auction, {name: everyone[name] for name in roles}) if roles else None

    def volumes(read: Callable[[_Residue], dict[str, float]]) -> Volumes:
        return {(roles[n], how): v for n, each in residues.items() for how, v in read(each).items()}

    course = [Point(Worth(0, 0), volumes(_Residue.now))] if trial.watch == "course" else []
    for state, close in play(auction, straightforward_bidders(scenario, LOT)):
        if observer:
            for name, evidence in observer.see(state, close).items():
                residues[name].seen.append(evidence)
        if course and state.round % trial.stride == 0 and close.state.phase:
            course.append(Point(worth_of(instance, auction, close), volumes(_Residue.now)))
    (_, best), (_, second), *_ = instance.ranking
    end = Point(worth_of(instance, auction, close), volumes(_Residue.at_the_end))
    disclosed = len(close.bids) if state.phase == "sealed" else 0
    return Measured(state.round, Worth(best, second), end, disclosed, course)


def roles_of(instance: Instance, rng: np.random.Generator) -> dict[str, str]:
    """The four parties that the paper follows, and the role of each."""
    first, second, *rest = [name for name, _ in instance.ranking]
    return dict(zip([first, second, rest[rng.integers(len(rest))], BUYER], ROLES, strict=True))


def worth_of(instance: Instance, auction: Auction, close: Close) -> Worth:
    """The surplus and payoff of the award, or of the leader's bid while there is no award."""
    state = close.state
    if state.award:
        supplier, items, price = state.award.winner, state.award.items, state.award.price
    elif state.phase and state.leader:
        choice = best_choice(auction.terms, close.bids[state.leader])
        supplier, items, price = state.leader, choice.items, choice.price
    else:
        return Worth(0, 0)
    value = sum(auction.terms.values[item] for item in items)
    return Worth(value - instance.cost(supplier, auction.catalogue.levels(items)), value - price)
