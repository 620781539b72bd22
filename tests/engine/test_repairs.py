"""Each of R1 to R7 is needed: with the rule patched out, a small instance goes wrong."""

from dataclasses import replace

import pytest

from attribid_engine.mechanisms import paper
from attribid_engine.mechanisms.additive import prices
from attribid_schemas.bids import BidRequest
from tests.engine.bidders import Sniper
from tests.engine.floor import Floor, bid, lot
from tests.engine.instances import scenario_of
from tests.engine.runs import run


def error_of(plain):
    played = run(plain)
    return max(played.surplus_lost, played.payoff_error)


@pytest.mark.parametrize("mechanism", ["additive", "bundle"])
def test_r1_lets_a_lone_supplier_switch_to_the_efficient_level(monkeypatch, mechanism):
    spec = lot({"speed": {"fast": 100, "slow": 30}}, increment=1, mechanism=mechanism)
    plain = scenario_of(spec, {"a": {"speed": {"fast": 40, "slow": 10}}})
    assert error_of(plain) == 0

    def only_what_was_bid(terms, state, leader, repaired=paper.r1_final_offer):
        asks = [value * (i in state.standing.prices) for i, value in enumerate(terms.values)]
        return replace(repaired(terms, state, leader), asks=tuple(asks))

    monkeypatch.setattr(paper, "r1_final_offer", only_what_was_bid)
    assert error_of(plain) == 40


def _not_a_only_out_of_play(attribute, repaired=prices.not_a):
    return repaired(attribute) if attribute.best < 0 else frozenset()


@pytest.mark.parametrize(
    ("rule", "without", "values", "costs"),
    [
        pytest.param(
            "not_a",
            _not_a_only_out_of_play,
            {"x?": {"lo": 0, "hi": 20}, "y?": {"lo": 0, "hi": 20}},
            {
                "a": {"x": {"lo": 10, "hi": 10}, "y": {"lo": 20, "hi": 30}},
                "b": {"x": {"lo": 0, "hi": 5}, "y": {"lo": 25, "hi": 40}},
            },
            id="R2",
        ),
        pytest.param(
            "r3_every_level_can_follow",
            lambda *_: True,
            {"x?": {"lo": 0, "hi": 30}, "y?": {"on": 10}},
            {
                "a": {"x": {"lo": 30, "hi": 0}, "y": {"on": 20}},
                "b": {"x": {"lo": 0, "hi": 15}, "y": {"on": 0}},
            },
            id="R3",
        ),
        pytest.param(
            "r4_no_bid_is_far_above_value",
            lambda *_: True,
            {"x": {"hi": 20, "lo": 0}, "y": {"on": 30}},
            {
                "a": {"x": {"hi": 35, "lo": 25}, "y": {"on": 10}},
                "b": {"x": {"hi": 25, "lo": 5}, "y": {"on": 0}},
            },
            id="R4",
        ),
        pytest.param(
            "r5_strikes",
            lambda *_: (),
            {"x?": {"on": 20}, "y?": {"hi": 30, "lo": 0}},
            {
                "a": {"x": {"on": 0}, "y": {"hi": 35, "lo": 25}},
                "b": {"x": {"on": 10}, "y": {"hi": 10, "lo": 10}},
            },
            id="R5",
        ),
    ],
)
def test_the_bound_fails_without_the_repair(monkeypatch, rule, without, values, costs):
    plain = scenario_of(lot(values, increment=1), costs)
    assert error_of(plain) <= 1
    monkeypatch.setattr(prices, rule, without)
    assert error_of(plain) > 2


def test_r2_keeps_a_leader_on_an_unwanted_level_from_driving_the_asks_down(monkeypatch):
    def changes():
        floor = Floor(lot({"speed": {"fast": 100, "slow": 60}}), fast=70, slow=60)
        return floor.changes(a=bid(40, speed={"slow": 60}), b=bid(speed={"fast": 70}))

    assert changes() == {}
    monkeypatch.setattr(prices, "r2_all_meet_a_preferred_ask", lambda each: all(each.met.values()))
    assert changes() == {"fast": ("in", 60), "slow": ("in", 50)}


def test_r6_ends_the_bidding_when_a_loser_lingers_on_a_part_of_the_lot(monkeypatch):
    spec = lot({"x?": {"on": 100}, "y?": {"on": 100}}, increment=1)
    plain = scenario_of(spec, {"a": {"x": {"on": 50}}, "b": {"x": {"on": 60}}})

    def lingerer(position):
        """Follows x's ask for a while, then offers only y, at the asks, and so scores little."""
        name = "x" if position.asks["x"]["on"] > 65 else "y"
        ask = position.asks[name]["on"]
        if position.leading or position.discount > 30:
            return None
        offer = bid(position.discount, **{name: {"on": ask}})
        return BidRequest(round=position.round, **offer)

    def final_discount_and_ending():
        played = run(plain, {"b": lingerer})
        assert played.result.winner == "a"
        state, close = played.rounds[-1]
        return state.discount, close.ending

    discount, ending = final_discount_and_ending()
    assert ending == "priced_out"
    assert discount <= 6
    monkeypatch.setattr(prices, "r6_asks_outran_the_bids", lambda *_: False)
    assert final_discount_and_ending() == (31, "last_supplier")


@pytest.mark.parametrize(
    ("mechanism", "values", "ending"),
    [
        ("additive", {"x?": {"on": 150}, "y?": {"on": 100}}, "priced_out"),
        ("bundle", {"x?": {"on": 150, "off": 0}}, "stalled"),
    ],
)
def test_r7_lets_a_leader_answer_a_bid_made_at_the_last_close(
    monkeypatch, mechanism, values, ending
):
    spec = lot(values, mechanism=mechanism, increment=1, price_decimals=2)
    plain = scenario_of(spec, {"a": {name[0]: {"on": 10} for name in values}, "b": {}})
    sniper = Sniper(plain, turns_in_round=30)
    state, close = run(plain, {"b": sniper}).rounds[-1]
    assert (close.ending, close.state.leader) == (ending, "a")
    sniper.aim(state.round, score_cents=close.scores["a"] + 1)
    assert run(plain, {"b": sniper}).result.winner == "a"
    monkeypatch.setattr(paper, "r7_outbid_leader_may_answer", lambda *_: False)
    assert run(plain, {"b": sniper}).passed_over(["a"]) > 50
