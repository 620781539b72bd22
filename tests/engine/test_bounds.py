"""The promises about outcomes, against a brute-force VCG.

Errors are in units of m increments for `additive` and of one increment otherwise. Each test prints
the worst that it saw; ATTRIBID_TEST_SCALE multiplies the number of instances.
"""

import copy
import random
from collections import Counter
from fractions import Fraction

import pytest

from tests.engine import oracle
from tests.engine.bidders import Erratic, Sniper
from tests.engine.instances import awkward, from_the_paper, lopsided, misstated, seeds
from tests.engine.runs import run, seeded, set_up

#: Mechanism, max_rounds, and the number of instances.
CASES = [
    ("additive", None, 240),
    ("bundle", None, 140),
    ("sealed", None, 80),
    *((name, rounds, 40) for name in ("additive", "bundle") for rounds in (1, 2, 5, 20)),
]
every_case = pytest.mark.parametrize(("mechanism", "max_rounds", "count"), CASES)


class Worst(dict):
    def within(self, name, error, bound):
        assert error <= bound, name
        self[name] = max(self.get(name, 0), error)

    def show(self, instances):
        errors = ", ".join(f"{name} {float(error):.2f}" for name, error in self.items())
        print(f"{len(instances)} instances: {errors}")


def slack(mechanism, max_rounds):
    """A lot whose first round is sealed is exact."""
    return 0 if mechanism == "sealed" or max_rounds == 1 else 1


def require_near_vcg(worst, played, bound):
    worst.within("surplus lost", played.surplus_lost, bound)
    worst.within("payoff error", played.payoff_error, bound)
    assert played.profit(played.result.winner) >= 0
    assert played.payoff >= 0


def require_orderly(played, max_rounds):
    """What holds in every round, whoever bids."""
    standing = None
    for number, (state, close) in enumerate(played.rounds, 1):
        assert state.round == number
        assert min(close.state.asks) >= 0
        assert set(close.state.active) <= set(state.active)
        if state.phase == "bidding" and close.bids:
            score = max(close.scores.values())
            assert standing is None or score >= standing
            standing = score
        if state.phase == close.state.phase == "bidding":
            assert all(new <= old for new, old in zip(close.state.asks, state.asks, strict=True))
            assert close.state.discount >= state.discount
    assert played.payoff >= Fraction(standing or 0, 100)
    if max_rounds:
        assert len(played.rounds) <= max_rounds
        assert all(state.round == max_rounds for state, _ in played.rounds if _is_sealed(state))
    elif played.lot["mechanism"] != "sealed":
        # The limit on rounds would end any lot, so the rules must be seen to do it first.
        assert not _is_sealed(played.rounds[-1][0])


def _is_sealed(state):
    return state.phase == "sealed"


@every_case
def test_straightforward_suppliers_reach_the_vcg_outcome(mechanism, max_rounds, count):
    worst, instances = Worst(), seeds(count, family=max_rounds or 0)
    for seed in instances:
        with seeded(seed):
            played = run(awkward(seed, mechanism, max_rounds))
            require_near_vcg(worst, played, 2 * slack(mechanism, max_rounds))
            require_orderly(played, max_rounds)
    worst.show(instances)


@pytest.mark.parametrize(
    ("mechanism", "increment", "size", "count"),
    [("additive", "2", 4, 5), ("additive", "0.20", 4, 1), ("bundle", "2", 3, 3)],
)
def test_the_papers_distribution_reaches_the_vcg_outcome(mechanism, increment, size, count):
    worst, instances = Worst(), seeds(count)
    for seed in instances:
        with seeded(seed):
            played = run(from_the_paper(seed, mechanism, increment, size))
            require_near_vcg(worst, played, 2)
            require_orderly(played, None)
    worst.show(instances)


@every_case
def test_no_legal_bidding_cheats_the_buyer_or_an_honest_loser(mechanism, max_rounds, count):
    worst, instances = Worst(), seeds(count, family=100 + (max_rounds or 0))
    for seed in instances:
        with seeded(seed):
            plain = awkward(seed, mechanism, max_rounds)
            honest = list(oracle.costs_in(plain))
            played = run(plain, _add_erratic_suppliers(plain, seed))
            worst.within(
                "passed over", played.passed_over(honest), 4 * slack(mechanism, max_rounds)
            )
            assert played.payoff >= 0
            assert played.result.price is None or played.result.price >= 0
            assert all(played.profit(supplier) >= 0 for supplier in honest)
            require_orderly(played, max_rounds)
    worst.show(instances)


@pytest.mark.parametrize(
    ("mechanism", "ending"), [("additive", "priced_out"), ("bundle", "stalled")]
)
def test_a_last_moment_bid_does_not_cheat_an_honest_leader(mechanism, ending):
    worst, sniped = Worst(), []
    for seed in seeds(10, family=150):
        with seeded(seed):
            plain = lopsided(seed, mechanism)
            sniper = Sniper(plain, turns_in_round=random.Random(seed).randint(10, 60))
            played = run(plain, {"s2": sniper})
            for state, close in played.rounds:
                if close.ending == ending and close.state.leader == "s1":
                    sniper.aim(state.round, score_cents=close.scores["s1"] + 1)
                    played = run(plain, {"s2": sniper})
                    sniped.append(seed)
            worst.within("passed over", played.passed_over(["s1"]), 4)
            require_orderly(played, None)
    assert len(sniped) >= 5
    worst.show(sniped)


def test_erratic_suppliers_make_every_kind_of_move_and_reach_varied_endings():
    did, endings = Counter(), set()
    for seed in range(100):
        plain = awkward(seed, "bundle" if seed % 3 == 0 else "additive", [20, None][seed % 2])
        erratic = _add_erratic_suppliers(plain, seed)
        for _, close in run(plain, erratic).rounds:
            endings.add(close.ending)
            did["strike"] += len(close.strikes)
        did = sum((each.did for each in erratic.values()), did)
    moves = {"jump", "discount", "skip", "last_and_final", "rebid", "silence", "exit", "decline"}
    assert set(did) == moves | {"strike"}
    assert endings >= {"last_supplier", "stalled", "final_offer", "sealed"}


@every_case
def test_misstating_costs_gains_no_more_than_the_error_bound(mechanism, max_rounds, count):
    worst, instances = Worst(), seeds(count // 4, family=200 + (max_rounds or 0))
    for seed in instances:
        with seeded(seed):
            plain, rng = awkward(seed, mechanism, max_rounds), random.Random(f"lie {seed}")
            truthful = run(plain)
            surpluses = truthful.vcg.surpluses
            for liar in sorted(surpluses, key=surpluses.get)[-2:]:
                told = copy.deepcopy(plain)
                [costs] = [each["costs"] for each in told["suppliers"] if each["id"] == liar]
                costs["lot"] = misstated(rng, costs["lot"])
                lied = run(plain, {liar: set_up(told)[1][liar]})
                gain = (lied.profit(liar) - truthful.profit(liar)) / truthful.unit
                worst.within("gain", gain, 2 * slack(mechanism, max_rounds))
    worst.show(instances)


def _add_erratic_suppliers(plain, seed):
    rng, suppliers = random.Random(f"erratic {seed}"), plain["suppliers"]
    erratic = {f"e{number}": Erratic(f"{seed} {number}") for number in range(rng.randint(1, 3))}
    for name in erratic:
        suppliers.insert(rng.randint(0, len(suppliers)), {"id": name, "name": name, "costs": {}})
    return erratic
