"""The straightforward strategy. The increment is 10."""

import itertools
from decimal import Decimal
from fractions import Fraction

import pytest

from attribid_client.strategy import Straightforward
from attribid_schemas.bids import BidRequest, FinalOfferRequest, LeaveRequest
from attribid_schemas.problems import Refusal
from attribid_schemas.scenarios import CostFile
from tests.engine import oracle
from tests.engine.bidders import Erratic
from tests.engine.floor import Floor, lot
from tests.engine.instances import awkward, seeds
from tests.engine.runs import run, seeded, set_up

VALUES = {"speed": {"fast": 100, "slow": 100}, "color?": {"red": 50, "blue": 50}}
CAR, OPTIONS = lot(VALUES), lot({"color?": VALUES["color?"]})
BUNDLE = lot({"speed": {"fast": 100, "mid": 100, "slow": 100}}, mechanism="bundle")
LEAVE = LeaveRequest(round=1)


def move(costs, spec=CAR, **position):
    """The move at the opening asks, 110 for speed and 60 for color."""
    strategy = Straightforward(CostFile(costs={"lot": costs}).costs["lot"])
    return strategy(Floor(spec).position("a").model_copy(update=position))


@pytest.mark.parametrize(("slow", "named"), [(50, ["fast", "slow"]), (51, ["fast"])])
def test_it_bids_the_ask_on_levels_within_an_increment_of_the_best_margin(slow, named):
    assert move({"speed": {"fast": 40, "slow": slow}}).prices == {
        "speed": dict.fromkeys(named, 110)
    }


@pytest.mark.parametrize(
    ("red", "prices", "final"),
    [(60, {"red": 60}, []), (70, {"red": 70}, ["color"]), (71, None, [])],
)
def test_an_option_goes_at_the_ask_or_as_last_and_final_or_not_at_all(red, prices, final):
    made = move({"speed": {"fast": 0}, "color": {"red": red, "blue": red + 1}})
    assert (made.prices.get("color"), made.last_and_final) == (prices, final)


def test_it_repeats_its_last_and_final_prices_and_omits_a_closed_attribute():
    costs = {"speed": {"fast": 0}, "color": {"red": 65, "blue": 0}}
    assert move(costs, last_and_final={"color": {"red": 70}}).prices["color"] == {"red": 70}
    assert list(move(costs, closed_attributes=["color"]).prices) == ["speed"]


def test_it_takes_a_loss_on_a_required_attribute_that_another_covers():
    made = move({"speed": {"fast": 130}, "color": {"red": 40}})
    assert made.prices == {"speed": {"fast": 110}, "color": {"red": 60}}


def test_it_leaves_when_the_best_margin_is_under_the_discount():
    assert move({"speed": {"fast": 90}}, discount=Decimal(20)).discount == 20
    assert move({"speed": {"fast": 90}}, discount=Decimal(21)) == LEAVE


def test_it_leaves_when_it_lacks_a_required_attribute_or_meets_no_ask():
    assert move({"color": {"red": 0}}) == LEAVE
    assert move({"color": {"red": 65}}, OPTIONS) == LEAVE
    assert move({}, OPTIONS) == LEAVE


def test_it_first_drops_the_level_furthest_under_its_own_attributes_best_margin():
    costs = {"speed": {"fast": 60, "slow": 69}, "color": {"red": 55, "blue": 58}}
    made = move(costs, discount=Decimal(45))
    assert made.prices == {"speed": {"fast": 110}, "color": {"red": 60, "blue": 60}}


def test_it_does_nothing_while_it_leads_or_once_it_is_out():
    assert move({"speed": {"fast": 0}}, leading=True) is None
    assert move({"speed": {"fast": 0}}, phase=None) is None


@pytest.mark.parametrize(
    ("costs", "named"),
    [
        ({"fast": 40, "mid": 50, "slow": 51}, ["fast", "mid"]),
        ({"fast": 105, "mid": 110, "slow": 111}, ["fast", "mid"]),
    ],
)
def test_it_bids_on_the_bundles_that_pay_within_an_increment_of_the_best(costs, named):
    made = move({"speed": costs}, BUNDLE)
    assert {each.levels["speed"]: each.price for each in made.bundles} == dict.fromkeys(named, 110)


@pytest.mark.parametrize(
    ("costs", "levels"),
    [
        ({"speed": {"fast": 90, "slow": 80}, "color": {"red": 61}}, {"speed": "slow"}),
        ({"speed": {"fast": 120}, "color": {"red": 50}}, {"speed": "fast", "color": "red"}),
        ({"speed": {"fast": 120}, "color": {"red": 51}}, None),
    ],
)
def test_it_takes_the_best_of_a_final_offer_unless_that_is_a_loss(costs, levels):
    answer = FinalOfferRequest(round=1, accept=bool(levels), levels=levels)
    assert move(costs, phase="final_offer", leading=True) == answer


def test_it_states_its_true_costs_in_a_sealed_round_even_as_the_leader():
    costs = {"speed": {"fast": 500, "slow": 0}, "color": {"red": 7}}
    assert move(costs, phase="sealed", leading=True).prices == costs


def test_a_misspelt_level_is_refused_rather_than_taken_as_not_supplied():
    with pytest.raises(Refusal, match=r"speed\.fats"):
        move({"speed": {"fats": 1}})


def exposures(made, position):
    """Every combination that the buyer could take from a move, with its price."""
    if isinstance(made, FinalOfferRequest) and made.accept:
        asks = [each.ask for each in position.bundles if each.levels == made.levels]
        return [(made.levels, sum(asks or [position.asks[a][k] for a, k in made.levels.items()]))]
    if not isinstance(made, BidRequest):
        return []
    if made.bundles:
        return [(each.levels, each.price) for each in made.bundles]
    picks = (
        dict(zip(made.prices, k, strict=True)) for k in itertools.product(*made.prices.values())
    )
    return [(k, sum(made.prices[a][k[a]] for a in k) - made.discount) for k in picks]


def checked(strategy, costs):
    def bidder(position):
        if made := strategy(position):
            assert type(made).model_validate_json(made.model_dump_json()) == made
        for levels, price in exposures(made, position):
            assert Fraction(price) >= oracle.cost_of(costs, levels)
        return made

    return bidder


@pytest.mark.parametrize("mechanism", ["additive", "bundle"])
def test_every_move_is_valid_on_the_wire_and_legal_and_risks_no_loss(mechanism):
    for seed in seeds(100, family=500):
        with seeded(seed):
            plain = awkward(seed, mechanism, 30)
            costs = oracle.costs_in(plain)
            bidders = {name: checked(bot, costs[name]) for name, bot in set_up(plain)[1].items()}
            run(plain, bidders | ({"e": Erratic(seed)} if seed % 2 else {}))
