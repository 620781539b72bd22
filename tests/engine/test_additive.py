"""How one close moves the additive auction's prices. The increment is 10."""

import pytest

from tests.engine.floor import Floor, bid, lot

SPEED = lot({"speed": {"fast": 100, "slow": 60}})
CAR = lot({"speed": {"fast": 100, "slow": 60}, "color?": {"red": 50}})


def test_not_a_cuts_only_the_losers_unwanted_levels():
    floor = Floor(SPEED)
    changes = floor.changes(a=bid(speed={"fast": 110}), b=bid(speed={"slow": 110}))
    assert changes == {"slow": ("not-a", 100)}


def test_not_a_comes_before_not_b_and_cuts_a_level_once():
    slow, fast = bid(speed={"slow": 110}), bid(speed={"fast": 110})
    assert Floor(SPEED).changes(a=fast, b=slow, c=fast) == {"slow": ("not-a", 100)}
    assert Floor(SPEED).changes(a=fast, b=slow, c=slow) == {"slow": ("not-a", 100)}


def test_not_a_also_applies_under_the_values():
    floor = Floor(SPEED, fast=70, slow=60)
    changes = floor.changes(a=bid(speed={"fast": 70}), b=bid(speed={"slow": 60}))
    assert changes == {"slow": ("not-a", 50)}


def test_a_level_exactly_an_increment_from_the_best_is_preferred():
    def rule(slow):
        floor = Floor(SPEED, slow=slow)
        return floor.changes(a=bid(speed={"fast": 110}), b=bid(speed={"slow": slow}))["slow"][0]

    assert (rule(80), rule(81)) == ("not-b", "not-a")


def test_not_b_cuts_the_leaders_levels_too():
    floor = Floor(SPEED, slow=80)
    changes = floor.changes(a=bid(speed={"fast": 110}), b=bid(speed={"slow": 80}))
    assert changes == {"fast": ("not-b", 100), "slow": ("not-b", 70)}


def test_not_b_needs_a_loser_on_the_attribute():
    floor = Floor(CAR, fast=100)
    changes = floor.changes(a=bid(30, speed={"fast": 100}, color={"red": 60}), b=fast(100))
    assert "red" not in changes


def fast(price, discount=0, final=(), **others):
    return bid(discount, final, speed={"fast": price}, **others)


def test_in_cuts_every_level_bid_when_all_meet_a_preferred_ask():
    floor = Floor(SPEED, fast=100, slow=60)
    changes = floor.changes(a=fast(100), b=bid(speed={"slow": 60}))
    assert changes == {"fast": ("in", 90), "slow": ("in", 50)}


def test_in_waits_for_a_leader_whose_bid_is_above_the_ask():
    floor = Floor(SPEED, fast=100)
    floor.close(a=fast(100, 15), b=fast(100))
    assert floor.changes(b=fast(90)) == {}


def test_in_leaves_alone_an_attribute_that_one_bid_skips():
    floor = Floor(CAR, fast=100, red=40)
    assert floor.changes(a=fast(100, color={"red": 40}), b=fast(100)) == {"fast": ("in", 90)}


def test_in_stops_where_the_least_valued_level_could_not_follow():
    assert Floor(SPEED, fast=50).changes(a=fast(50), b=fast(50)) == {"fast": ("in", 40)}
    assert Floor(SPEED, fast=49).changes(a=fast(49), b=fast(49)) == {}


@pytest.mark.parametrize(("red", "is_cut"), [(60, True), (61, False)])
def test_in_waits_while_a_bid_is_over_an_increment_above_value_elsewhere(red, is_cut):
    floor = Floor(CAR, fast=100, red=red)
    assert ("fast" in floor.changes(a=fast(100), b=fast(100, color={"red": red}))) == is_cut


def test_a_jump_counts_in_full_but_moves_the_ask_by_one_increment():
    floor = Floor(SPEED)
    close = floor.close(a=fast(30), b=fast(20))
    assert (floor.state.leader, close.scores) == ("b", {"a": 70, "b": 80})
    assert floor.state.asks == (100, 110)


def test_a_cut_stops_at_zero():
    floor = Floor(lot({"speed": {"fast": 0}}), fast=4)
    assert floor.changes(a=fast(4), b=fast(4)) == {"fast": ("not-b", 0)}


def test_the_discount_rises_at_every_second_quiet_close():
    floor = Floor(SPEED, fast=40)
    assert floor.changes(a=fast(40), b=fast(40)) == {}
    assert floor.changes(b=fast(40)) == {"discount": ("discount", 10)}
    assert floor.changes(b=fast(40, 10)) == {}
    assert floor.changes(a=fast(40, 10)) == {"discount": ("discount", 20)}


def test_a_cut_restarts_the_count_of_quiet_closes():
    floor = Floor(SPEED, fast=40)
    floor.close(a=fast(40), b=fast(40))
    assert floor.changes(b=bid(speed={"slow": 110})) == {"slow": ("not-a", 100)}
    assert floor.changes(b=fast(40)) == {}


def test_the_discount_catches_up_with_a_leader_that_jumped():
    floor = Floor(SPEED, fast=40)
    floor.close(a=fast(15), b=fast(40))
    assert floor.changes(b=fast(40)) == {"discount": ("discount", 35)}


@pytest.mark.parametrize(("red", "ending"), [(0, None), (-1, "priced_out")])
def test_bidding_ends_once_the_asks_demand_over_2m_plus_1_increments_more(red, ending):
    spec = lot({"speed": {"fast": 100, "slow": 60}, "color?": {"red": 50 - red}})
    floor = Floor(spec, fast=40, red=0)
    floor.close(a=fast(40), b=fast(40))
    assert floor.close(b=fast(40)).ending == ending
    assert floor.outcome == (("a", {"speed": "fast"}, 40) if ending else "open")


@pytest.mark.parametrize(("red", "closed"), [(60, []), (61, ["color"])])
def test_a_losers_last_and_final_offer_is_struck_if_over_an_increment_above_value(red, closed):
    floor = Floor(CAR, red=55)
    floor.close(a=fast(110), b=fast(110, final=["color"], color={"red": red}))
    position = floor.position("b")
    assert position.closed_attributes == closed
    assert position.last_and_final == ({} if closed else {"color": {"red": red}})
    assert floor.position("a").closed_attributes == []


def test_the_leaders_last_and_final_offer_is_struck_only_once_it_is_outbid():
    floor = Floor(CAR)
    assert floor.close(a=fast(70, final=["color"], color={"red": 70}), b=fast(110)).strikes == ()
    assert floor.close(b=fast(80)).strikes == (("a", 1),)


def test_a_strike_restarts_the_count_of_quiet_closes():
    floor = Floor(CAR, fast=40)
    floor.close(a=fast(40), b=fast(40))
    assert floor.changes(b=fast(40, final=["color"], color={"red": 70})) == {}
    assert floor.changes(b=fast(40)) == {}
