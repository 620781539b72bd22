from decimal import Decimal

import numpy as np
import pytest

from attribid_engine.wire import auctions_of
from attribid_lab import play, straightforward_bidders
from attribid_lab.experiments.instances import LOT, Rules, Setting, draw
from attribid_lab.revelation import BUYER, Observer, Party, Polytope, Preference, Sample
from tests.engine.instances import seeds
from tests.engine.runs import seeded

SMALL = Setting(suppliers=3, attributes=3, levels=3)


def observed(instance, rules, parties=None):
    """By party, each round's evidence; and the rounds."""
    scenario = instance.scenario(rules)
    [auction] = auctions_of(scenario.rfq)
    parties = parties or instance.suppliers | {BUYER: instance.buyer}
    observer, seen = Observer(auction, parties), {name: [] for name in parties}
    rounds = list(play(auction, straightforward_bidders(scenario, LOT)))
    for state, close in rounds:
        for name, evidence in observer.see(state, close).items():
            seen[name].append(evidence)
    return seen, rounds


def constraints(evidence):
    return [
        preference for each in evidence for preference in each.choices + each.limits + each.picks
    ]


def at_most(factors, bound):
    """One inequality on the weights, at the scale of prices."""
    nothing = np.zeros((1, len(factors) + 1))
    return Preference(nothing, 1e6 * np.array([[*factors, -bound]]), 0)


@pytest.mark.parametrize("mechanism", ["additive", "bundle"])
def test_a_partys_true_weights_satisfy_all_that_is_drawn_from_its_moves(mechanism):
    met = set()
    for seed in seeds(40, family=41):
        setting = Setting(2 + seed % 3, 2 + seed % 2, 2, 30 + 60 * (seed % 5), filtered=False)
        instance = draw(setting, [seed])
        seen, rounds = observed(instance, Rules(mechanism, Decimal(3)))
        with seeded(seed):
            for name, party in (instance.suppliers | {BUYER: instance.buyer}).items():
                truth = np.append(party.weights, 1)[None]
                assert all(each.excess(truth)[0] < 0 for each in constraints(seen[name]))
        for state, _ in rounds:
            met |= {state.phase} | {k for k in ("discount", "finals", "struck") if vars(state)[k]}
    extras = {"discount", "finals", "struck"} if mechanism == "additive" else set()
    assert met == {"bidding", "final_offer"} | extras


@pytest.mark.parametrize("mechanism", ["additive", "bundle"])
def test_another_suppliers_costs_do_not_fit_the_bids(mechanism):
    instance = draw(SMALL, [1])
    impostor = instance.suppliers["s2"]
    seen, _ = observed(instance, Rules(mechanism, Decimal(5)), {"s1": impostor})
    with pytest.raises(ValueError, match="true weights do not fit"):
        Polytope("cube", impostor.weights).narrow(constraints(seen["s1"]))


@pytest.mark.parametrize(
    ("space", "weights", "factors", "bound", "volume"),
    [
        ("cube", [0.1, 0.2, 0.3, 0.1], [1, 1, 1, 1], 1, (1 / 24) ** (1 / 4)),
        ("cube", [0.1, 0.9], [1, 0], 0.25, 0.5),
        ("simplex", [0.1, 0.9], [1, 0], 0.25, 0.25),
        ("simplex", [0.1, 0.1, 0.1, 0.7], [0, 0, 0, -1], -0.6, 0.4),
    ],
)
def test_the_exact_volume_is_that_of_geometry(space, weights, factors, bound, volume):
    polytope = Polytope(space, np.array(weights))
    assert polytope.volume() == pytest.approx(1)
    polytope.narrow([at_most(factors, bound)])
    assert polytope.volume() == pytest.approx(volume)


@pytest.mark.parametrize("space", ["cube", "simplex"])
@pytest.mark.parametrize("mechanism", ["additive", "bundle"])
def test_a_large_sample_finds_the_exact_volume_of_a_real_auction(space, mechanism):
    instance = draw(SMALL, [2])
    seen, _ = observed(instance, Rules(mechanism, Decimal(15)))
    for name, party in (instance.suppliers | {BUYER: instance.buyer}).items():
        polytope, sample = Polytope(space, party.weights), Sample(space, 3, 40_000, rng(0))
        for each in polytope, sample:
            each.narrow(constraints(seen[name])[::-1])
        found = sample.volume()
        # Twice the 95% interval, since there are sixteen of these.
        assert abs(polytope.volume() - found.value) <= found.high - found.low < 0.06


def rng(seed):
    return np.random.default_rng(seed)


def test_800_samples_of_4_weights_cannot_tell_a_tenth_from_nothing():
    box = [at_most(row, 0.1) for row in np.eye(4)]
    polytope, sample = Polytope("cube", np.full(4, 0.05)), Sample("cube", 4, 800, rng(0))
    polytope.narrow(box)
    sample.narrow(box)
    assert polytope.volume() == pytest.approx(0.1)
    assert (sample.volume().value, round(sample.volume().high, 2)) == (0, 0.26)


def test_a_sealed_finish_discloses_the_costs_of_those_still_in():
    seen, rounds = observed(draw(SMALL, [3]), Rules("additive", Decimal(5), max_rounds=3))
    disclosed = {name for name, evidence in seen.items() if evidence[-1].disclosed}
    assert disclosed == set(rounds[-1][0].active) != set()


def test_a_lot_with_a_required_attribute_is_refused():
    instance = draw(SMALL, [4])
    scenario = instance.scenario(Rules("additive", Decimal(5)))
    scenario.rfq.lots[0].attributes[0].optional = False
    with pytest.raises(ValueError, match="optional attributes"):
        Observer(auctions_of(scenario.rfq)[0], {BUYER: Party(np.ones(3), np.ones((3, 3)))})
