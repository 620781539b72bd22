"""One lot in one auction format, measured in the same way whatever the format."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import ROUND_UP, Decimal
from statistics import fmean

import numpy as np

from attribid_client.strategy import Straightforward
from attribid_engine.mechanisms.clock.model import ClockMove, ClockState
from attribid_engine.wire import Auction, auctions_of
from attribid_lab.experiments.baselines import Worth
from attribid_lab.experiments.instances import DECIMALS, Amounts, Instance, Setting, draw
from attribid_lab.experiments.trials import roles_of, worth_of
from attribid_lab.revelation import BUYER, Evidence, Observer, Party
from attribid_lab.revelation.price_lists import Knowledge, PriceListObserver
from attribid_lab.simulation import Bidder, Played, play_rounds
from attribid_schemas.bids import Move
from attribid_schemas.terms import Mechanism
from attribid_schemas.views import Position

#: A cost-plus supplier draws its percentage from this range.
PERCENTAGES = 10, 30


@dataclass(frozen=True)
class Format:
    """An auction's rules, and the name under which its results are reported."""

    name: str
    mechanism: Mechanism
    increment: Decimal | None = None
    max_rounds: int | None = None
    #: The margin of a straightforward supplier's quote in a clock lot, if not the default.
    markup: Decimal | None = None

    @property
    def has_open_rounds(self) -> bool:
        """Whether suppliers bid against common asks, as in the paper."""
        return self.mechanism in ("additive", "bundle")


@dataclass(frozen=True)
class FormatTrial:
    """Trials with the same setting and seed are of the same lot."""

    setting: Setting
    seed: tuple[int, ...]
    format: Format
    cost_plus: bool = False


@dataclass(frozen=True)
class FormatResult:
    """What one trial measured."""

    rounds: int
    worth: Worth
    vcg: Worth
    #: By the name of the measure. A measure that does not apply to the format is absent.
    privacy: dict[str, float]


class CostPlus:
    """Adds a percentage to every cost in a quote or a sealed bid, but follows asks down to cost."""

    def __init__(self, costs: Amounts, percent: float) -> None:
        factor, unit = 1 + Decimal(percent) / 100, Decimal(1).scaleb(-DECIMALS)
        prices = {
            name: {k: (cost * factor).quantize(unit, ROUND_UP) for k, cost in levels.items()}
            for name, levels in costs.items()
        }
        self._listing = Straightforward(prices, markup=Decimal(0))
        self._following = Straightforward(costs)

    def __call__(self, position: Position) -> Move | None:
        asks_for_a_list = position.phase in ("quote", "sealed")
        return (self._listing if asks_for_a_list else self._following)(position)


def play_trial(trial: FormatTrial, instance: Instance) -> tuple[Auction, list[Played]]:
    """The trial's lot and all its rounds."""
    rules = trial.format
    scenario = instance.scenario_for(rules.mechanism, rules.increment, rules.max_rounds)
    [auction] = auctions_of(scenario.rfq)
    rng = np.random.default_rng([*trial.seed, 2])
    bidders: dict[str, Bidder] = {}
    for supplier in instance.suppliers:
        costs = instance.named_costs(supplier, with_base=rules.mechanism == "clock")
        if trial.cost_plus:
            bidders[supplier] = CostPlus(costs, rng.uniform(*PERCENTAGES))
        else:
            bidders[supplier] = Straightforward(costs, markup=rules.markup)
    return auction, list(play_rounds(auction, bidders))


def measure_format(trial: FormatTrial) -> FormatResult:
    """Play the trial on the engine, and measure its outcome and what it revealed."""
    instance = draw(trial.setting, trial.seed)
    auction, rounds = play_trial(trial, instance)
    last = rounds[-1]
    (_, best), (_, second), *_ = instance.ranking
    privacy = _volumes(trial, instance, auction, rounds) | _costs_named(instance, rounds)
    worth = worth_of(instance, auction, last.close)
    return FormatResult(last.state.round, worth, Worth(best, second), privacy)


def _volumes(
    trial: FormatTrial, instance: Instance, auction: Auction, rounds: list[Played]
) -> dict[str, float]:
    """The residual volumes at the end."""
    everyone = instance.suppliers | {BUYER: instance.buyer}
    followed = roles_of(instance, np.random.default_rng([*trial.seed, 1]))
    parties = {name: everyone[name] for name in followed}
    if trial.format.mechanism == "clock":
        # A quote prices every level, which gives the weights, or all their ratios.
        quoted = rounds[0].close.bids
        seen = {name: [Evidence(disclosed=name in quoted)] for name in parties}
    else:
        seen = _paper_evidence(auction, parties, rounds)
    weights, buyer = instance.buyer.weights, _knowledge(seen.pop(BUYER), instance.buyer)
    found = {}
    if trial.format.mechanism != "bundle":
        observer = PriceListObserver(auction, instance.buyer)
        for played in rounds:
            observer.see(played.state, played.close)
        buyer.preferences += observer.together.preferences
        buyer.equations += observer.together.equations
        if not trial.format.has_open_rounds:
            volumes = [each.volume(weights) for each in observer.alone.values()]
            found["buyer, from one supplier"] = min(volumes, default=1.0)
    suppliers = fmean(_knowledge(seen[s], parties[s]).volume(parties[s].weights) for s in seen)
    return found | {
        "suppliers": suppliers,
        "buyer": buyer.volume(weights),
        "buyer's equations": buyer.independent_equations,
    }


def _paper_evidence(
    auction: Auction, parties: Mapping[str, Party], rounds: list[Played]
) -> dict[str, list[Evidence]]:
    observer = Observer(auction, parties)
    seen: dict[str, list[Evidence]] = {name: [] for name in parties}
    for played in rounds:
        for name, evidence in observer.see(played.state, played.close).items():
            seen[name].append(evidence)
    return seen


def _knowledge(seen: list[Evidence], party: Party) -> Knowledge:
    if any(evidence.disclosed for evidence in seen):
        each_weight = np.column_stack([np.eye(len(party.weights)), -party.weights])
        return Knowledge(equations=list(each_weight))
    return Knowledge([each for evidence in seen for each in evidence.choices])


def _costs_named(instance: Instance, rounds: list[Played]) -> dict[str, float]:
    """Whose exact cost for a whole offer is in the buyer's last record, and in the journal."""
    last, shown, journalled = rounds[-1], set(), set()
    award = last.close.state.award
    winner = award.winner if award else None
    if last.state.phase == "sealed":
        for bid in last.record.bids:
            if bid.prices == instance.named_costs(bid.supplier):
                shown.add(bid.supplier)
    elif isinstance(last.state, ClockState):
        for offer in last.record.offers:
            cost = instance.cost(offer.supplier, offer.levels)
            if offer.price.scaleb(DECIMALS) == cost:
                shown.add(offer.supplier)
            moves = (played.close.bids.get(offer.supplier) for played in rounds)
            if any(isinstance(move, ClockMove) and move.price == cost for move in moves):
                journalled.add(offer.supplier)
    return {
        "losers' costs shown": len(shown - {winner}),
        "winner's cost shown": winner in shown,
        "winner's cost in the journal": winner in shown | journalled,
    }
