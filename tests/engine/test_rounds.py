"""Leaders, ties, endings, the bundle auction and sealed rounds. The increment is 10."""

import pytest

from attribid_engine import Bid, admit, close_round
from attribid_schemas.bids import FinalOfferRequest, LeaveRequest
from tests.engine.floor import Floor, bid, bundles, lot

VALUES = {"speed": {"fast": 100, "slow": 60}}
SPEED, BUNDLE = lot(VALUES), lot(VALUES, mechanism="bundle")
SEALED = lot(VALUES | {"color?": {"red": 50}}, mechanism="sealed")
FAST = {"speed": "fast"}


def fast(price, **others):
    return bid(speed={"fast": price}, **others)


def test_a_tie_goes_to_the_supplier_listed_first_whoever_bid_first():
    assert Floor(SPEED).close(c=fast(110), b=fast(110)).state.leader == "b"


def test_a_tie_does_not_unseat_the_leader():
    floor = Floor(SPEED)
    floor.close(a=fast(110), b=fast(100))
    assert floor.close(a=fast(100)).state.leader == "b"


def test_a_tie_between_levels_goes_to_the_one_listed_first():
    floor = Floor(SPEED)
    floor.close(a=bid(speed={"slow": 50, "fast": 90}))
    assert floor.outcome == ("a", FAST, 90)


@pytest.mark.parametrize(
    ("again", "levels", "price"),
    [(fast(90), FAST, 80), (bid(speed={"slow": 40}), FAST, 80), (fast(70), FAST, 70)],
)
def test_a_leaders_new_bid_stands_only_if_it_scores_better(again, levels, price):
    floor = Floor(SPEED)
    floor.close(a=fast(80), b=fast(110))
    floor.close(a=again)
    assert floor.outcome == ("a", levels, price)


def test_a_loser_that_is_silent_or_leaves_is_out_but_an_outbid_leader_is_not():
    floor = Floor(SPEED)
    floor.close(a=fast(100), b=fast(110), c=LeaveRequest(round=1))
    assert (floor.state.active, floor.state.awaited) == (("a", "b"), ("b",))
    floor.close(b=fast(90))
    assert (floor.state.active, floor.state.awaited) == (("a", "b"), ("a",))
    assert floor.close().ending == "last_supplier"
    assert floor.outcome == ("b", FAST, 90)


def test_the_buyer_takes_every_attribute_named_even_at_a_loss():
    floor = Floor(lot(VALUES | {"color?": {"red": 50}}))
    floor.close(a=bid(5, speed={"fast": 80}, color={"red": 60}))
    assert floor.outcome == ("a", FAST | {"color": "red"}, 135)


def test_no_bid_means_no_trade():
    floor = Floor(SPEED)
    assert (floor.close().ending, floor.outcome) == ("no_bids", "no_trade")


def test_a_score_of_zero_is_awarded_without_a_final_offer():
    floor = Floor(SPEED)
    floor.close(a=fast(100))
    assert floor.outcome == ("a", FAST, 100)


@pytest.mark.parametrize(("spec", "offer"), [(SPEED, fast(101)), (BUNDLE, bundles(fast=101))])
@pytest.mark.parametrize(
    ("answer", "outcome"),
    [
        ({"accept": True, "levels": {"speed": "slow"}}, ("a", {"speed": "slow"}, 60)),
        ({"accept": False}, "no_trade"),
        (None, "no_trade"),
    ],
)
def test_the_final_offer_is_of_any_level_at_its_value(spec, offer, answer, outcome):
    floor = Floor(spec)
    floor.close(a=offer)
    assert (floor.state.phase, floor.state.awaited) == ("final_offer", ("a",))
    floor.close(**{"a": FinalOfferRequest(round=2, **answer)} if answer else {})
    assert floor.outcome == outcome


def test_the_final_offer_has_no_discount():
    floor = Floor(SPEED, discount=5)
    floor.close(a=bid(5, speed={"fast": 110}))
    assert floor.position("a").discount == 0


def test_an_ended_lot_or_a_bid_from_outside_cannot_be_closed():
    floor = Floor(SPEED)
    with pytest.raises(ValueError, match="is out"):
        close_round(floor.auction.terms, floor.state, {"z": Bid({0: 1})})
    floor.close()
    with pytest.raises(ValueError, match="has ended"):
        floor.close()


def test_a_bundles_ask_falls_to_an_increment_under_the_lowest_losing_bid():
    floor = Floor(BUNDLE)
    changes = floor.changes(a=bundles(slow=5), b=bundles(fast=90), c=bundles(fast=75))
    assert changes == {"fast": ("outbid", 65)}


def test_bundle_bidding_ends_at_the_second_close_that_changes_no_ask():
    floor = Floor(BUNDLE)
    assert floor.changes(a=bundles(fast=0), b=bundles(fast=3)) == {"fast": ("outbid", 0)}
    assert [floor.close(b=bundles(fast=0)).ending for _ in range(2)] == [None, "stalled"]
    assert floor.outcome == ("a", FAST, 0)


@pytest.mark.parametrize(
    ("stated", "outcome"),
    [
        ({"a": fast(70), "b": fast(40), "c": bid(speed={"slow": 20})}, ("b", FAST, 60)),
        ({"a": fast(40), "b": fast(130)}, ("a", FAST, 100)),
        ({"c": fast(40), "b": fast(40)}, ("b", FAST, 40)),
        ({"a": fast(100)}, ("a", FAST, 100)),
        ({"a": fast(101)}, "no_trade"),
        ({}, "no_trade"),
        ({"a": fast(40, color={"red": 51})}, ("a", FAST, 100)),
        ({"a": fast(120, color={"red": 10})}, ("a", FAST | {"color": "red"}, 150)),
    ],
)
def test_the_best_sealed_surplus_is_paid_its_value_less_the_second_best(stated, outcome):
    floor = Floor(SEALED)
    floor.close(**stated)
    assert floor.outcome == outcome


@pytest.mark.parametrize(
    ("stated", "outcome"),
    [
        ({}, ("b", FAST, 80)),
        ({"b": fast(95)}, ("b", FAST, 80)),
        ({"b": fast(30)}, ("b", FAST, 80)),
        ({"b": fast(30), "a": fast(50)}, ("b", FAST, 50)),
        ({"b": LeaveRequest(round=2), "a": fast(50)}, ("a", FAST, 80)),
        ({"a": fast(80)}, ("b", FAST, 80)),
    ],
)
def test_the_standing_bid_is_an_offer_in_the_sealed_finish(stated, outcome):
    floor = Floor(lot(VALUES, max_rounds=2))
    floor.close(a=fast(110), b=fast(80))
    assert (floor.state.phase, floor.state.awaited) == ("sealed", ("a", "b"))
    floor.close(**stated)
    assert floor.outcome == outcome


def test_the_sealed_finish_lifts_last_and_final_prices_and_strikes():
    floor = Floor(lot(VALUES | {"color?": {"red": 50}}, max_rounds=2))
    struck, kept = (fast(110, final=["color"], color={"red": red}) for red in (70, 60))
    assert floor.close(a=fast(100), b=struck, c=kept).strikes == (("b", 1),)
    assert (floor.position("b").closed_attributes, floor.position("c").last_and_final) == ([], {})
    floor.close(b=fast(90, color={"red": 10}), c=fast(90, color={"red": 20}))
    assert floor.outcome == ("b", FAST | {"color": "red"}, 110)


def test_a_late_supplier_can_win_and_comes_last_in_ties():
    floor = Floor(SPEED)
    floor.close(a=fast(110), b=fast(110))
    floor.state = admit(floor.state, "late")
    assert floor.close(late=fast(100), b=fast(100)).state.leader == "b"
    assert floor.close(late=fast(90)).state.leader == "late"


def test_admitting_a_supplier_that_is_in_changes_nothing():
    state = Floor(SPEED).state
    assert admit(state, "a") == state


def test_a_sealed_lot_admits_until_it_closes():
    assert admit(Floor(SEALED).state, "late").active == ("a", "b", "c", "late")


@pytest.mark.parametrize(
    ("bids", "phase"),
    [({"a": fast(110)}, "final_offer"), ({"a": fast(90), "b": fast(90)}, "sealed"), ({}, None)],
)
def test_nobody_is_admitted_once_the_bidding_is_over(bids, phase):
    state = Floor(lot(VALUES, max_rounds=2)).close(**bids).state
    assert (state.phase, admit(state, "late")) == (phase, state)
