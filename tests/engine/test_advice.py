import random

import pytest

from attribid_engine.wire import advise
from tests.engine.instances import scenario_of
from tests.engine.runs import run, set_up
from tests.market import scenario


def competitive(seed, mechanism, attributes, levels):
    """No increment is given. Four suppliers' costs are 65 to 90% of the values."""
    rng = random.Random(seed)
    values = {
        f"a{a}": {f"k{k}": rng.randint(100, 300) for k in range(levels)} for a in range(attributes)
    }
    listed = [
        {"name": a, "levels": [{"name": k, "value": v} for k, v in each.items()]}
        for a, each in values.items()
    ]
    costs = {
        f"s{s}": {
            a: {k: int(v * rng.uniform(0.65, 0.9)) for k, v in each.items()}
            for a, each in values.items()
        }
        for s in range(4)
    }
    return scenario_of({"mechanism": mechanism, "attributes": listed}, costs), values


@pytest.mark.parametrize("mechanism", ["additive", "bundle"])
@pytest.mark.parametrize("shape", [(1, 1), (1, 4), (2, 3), (4, 3)])
def test_the_chosen_increment_is_exact_to_2_percent_and_the_rounds_are_foreseen(mechanism, shape):
    for seed in range(3):
        plain, values = competitive(seed, mechanism, *shape)
        played = run(plain)
        advice = advise(played.auction, 60)
        assert advice.worst_price_error * 50 <= sum(max(each.values()) for each in values.values())
        assert abs(played.payoff - played.vcg.second) <= advice.worst_price_error
        assert 1 / 2 <= advice.estimated_rounds / len(played.rounds) <= 2


@pytest.mark.parametrize(
    ("name", "lot", "seconds", "warnings"),
    [
        ("paper-car", {}, 60, ["coarse_increment"]),
        ("laptops", {}, 60, ["too_many_rounds"]),
        ("laptops", {"max_rounds": 5}, 60, ["cannot_reach_market", "paid_more_than_bid"]),
        (
            "laptops",
            {"max_rounds": 20, "increment": "50"},
            60,
            ["coarse_increment", "paid_more_than_bid"],
        ),
        ("laptops", {"mechanism": "sealed"}, 5, ["short_rounds", "paid_more_than_bid"]),
        (
            "outsourcing",
            {"max_rounds": 5},
            60,
            ["opening_price_shows_value", "cannot_reach_market", "paid_more_than_bid"],
        ),
    ],
)
def test_the_buyer_is_warned_of_what_it_may_regret(name, lot, seconds, warnings):
    auction, _ = set_up(scenario(name, lot=lot))
    assert [each.code for each in advise(auction, seconds).warnings] == warnings
