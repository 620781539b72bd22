"""A refused move names the field at fault and what would do instead."""

import pytest

from attribid_engine import Bid
from attribid_schemas.bids import FinalOfferRequest, LeaveRequest
from attribid_schemas.problems import Code
from tests.engine.floor import Floor, bid, bundles, lot

CAR = lot({"speed": {"fast": 100, "slow": 60}, "color?": {"red": 50, "blue": 50}})
BUNDLE = lot({"speed": {"fast": 100, "slow": 60}}, mechanism="bundle")
SEALED = CAR | {"mechanism": "sealed"}
OPTIONS = lot({"color?": {"red": 50}})
ILLEGAL, INVALID = Code.ILLEGAL_BID, Code.INVALID_REQUEST


def fast(price=110, discount=0, final=(), **others):
    return bid(discount, final, speed={"fast": price}, **others)


def require_fault(refusal, code, field, fix):
    [error] = refusal.errors
    assert (refusal.code, error.field) == (code, field)
    assert fix in error.message


@pytest.mark.parametrize(
    ("spec", "move", "code", "field", "fix"),
    [
        (CAR, fast(111), ILLEGAL, "prices.speed.fast", "bid 110 or less"),
        (CAR, fast(color={"red": 61}), ILLEGAL, "prices.color.red", "bid 60 or less"),
        (CAR, fast(final=["color"], color={"red": 71}), ILLEGAL, "prices.color.red", "bid 70 or"),
        (CAR, bid(color={"red": 60}), ILLEGAL, "prices.speed", "is required"),
        (CAR, fast(120, final=["speed"]), ILLEGAL, "last_and_final", "only an optional"),
        (CAR, fast(final=["color"]), ILLEGAL, "last_and_final", "has no price"),
        (CAR, fast(discount=111), ILLEGAL, "discount", "cheapest combination, 110"),
        (CAR, fast("99.5"), INVALID, "prices.speed.fast", "steps of 1"),
        (CAR, fast(discount="0.5"), INVALID, "discount", "steps of 1"),
        (CAR, bid(speed={"warp": 1}), INVALID, "prices.speed.warp", '"fast", "slow"'),
        (CAR, fast(size={"big": 1}), INVALID, "prices.size.big", '"speed", "color"'),
        (CAR, fast(color={}), INVALID, "prices.color", "omit it"),
        (CAR, fast(final=["size"]), INVALID, "last_and_final[0]", '"speed", "color"'),
        (CAR, fast() | {"currency": "EUR"}, INVALID, "currency", "USD"),
        (CAR, bundles(fast=110), INVALID, "bundles", "send `prices`"),
        (OPTIONS, bid(), ILLEGAL, "prices", "is empty"),
        (OPTIONS, bid(final=["color"], color={"red": 70}), ILLEGAL, "prices", "meets no ask"),
        (BUNDLE, bundles(slow=111, fast=1), ILLEGAL, "bundles[0].price", "bid 110 or less"),
        (BUNDLE, bundles(), ILLEGAL, "bundles", "at least one price"),
        (BUNDLE, bundles(warp=1), INVALID, "bundles[0].levels", '"fast", "slow"'),
        (BUNDLE, {"bundles": bundles(fast=1)["bundles"] * 2}, INVALID, "bundles[1]", "keep one"),
        (BUNDLE, bundles(fast=9) | {"discount": 1}, ILLEGAL, "discount", "lower the prices"),
        (BUNDLE, fast(), INVALID, "prices", "send `bundles`"),
        (SEALED, fast(discount=1), ILLEGAL, "discount", "lower the prices"),
        (SEALED, fast(final=["color"], color={"red": 1}), ILLEGAL, "last_and_final", "remove it"),
        (SEALED, bid(color={"red": 1}), ILLEGAL, "prices.speed", "is required"),
    ],
)
def test_a_bad_bid_is_refused_with_its_field_and_its_fix(spec, move, code, field, fix):
    require_fault(Floor(spec).refusal("a", move), code, field, fix)


def test_a_bid_must_give_the_asked_discount():
    floor = Floor(CAR, discount=20)
    require_fault(floor.refusal("a", fast(discount=19)), ILLEGAL, "discount", "give 20 or more")
    assert floor.check("a", fast(discount=20)) == Bid({0: 110}, 20)


def test_last_and_final_prices_can_only_be_repeated_or_omitted():
    floor = Floor(CAR, red=40)
    floor.close(a=fast(50), b=fast(final=["color"], color={"red": 50}))
    for red in (49, 51):
        refusal = floor.refusal("b", fast(100, color={"red": red}))
        require_fault(refusal, ILLEGAL, "prices.color.red", "repeat 50")
    refusal = floor.refusal("b", fast(100, color={"blue": 10}))
    require_fault(refusal, ILLEGAL, "prices.color.blue", "omit it")
    assert floor.check("b", fast(100, color={"red": 50})) == Bid({0: 100, 2: 50})
    assert floor.check("b", fast(100)) == Bid({0: 100})


def test_a_struck_attribute_cannot_be_named_again():
    floor = Floor(CAR)
    floor.close(a=fast(), b=fast(final=["color"], color={"red": 70}))
    require_fault(
        floor.refusal("b", fast(100, color={"red": 1})), ILLEGAL, "prices.color", "struck"
    )


@pytest.mark.parametrize(
    ("increment", "move", "totals"),
    [
        (1, fast(50), "for 50 what is asked at 101"),
        (1, fast(101, discount=51), "for 50 what is asked at 101"),
        (1, bid(speed={"fast": 101, "slow": 10}), "for 10 what is asked at 101"),
        (10, fast(9), "for 9 what is asked at 110"),
    ],
)
def test_a_bid_far_under_the_asks_needs_confirming(increment, move, totals):
    floor = Floor(CAR | {"increment": increment})
    refusal = floor.refusal("a", move | {"confirm_jump": False})
    require_fault(refusal, Code.JUMP_UNCONFIRMED, "confirm_jump", totals)
    assert floor.check("a", move | {"confirm_jump": True}) is not None


@pytest.mark.parametrize(("spec", "price"), [(CAR | {"increment": 1}, 51), (CAR, 10), (SEALED, 0)])
def test_half_the_asks_or_ten_increments_under_or_a_sealed_cost_is_no_jump(spec, price):
    assert Floor(spec).check("a", fast(price) | {"confirm_jump": False}) == Bid({0: price})


def test_a_move_at_the_wrong_time_or_by_the_wrong_supplier_is_refused():
    floor = Floor(CAR)
    floor.close(a=fast(90), b=fast())
    assert floor.refusal("c", fast(1) | {"round": 1}).code == Code.ROUND_CLOSED
    assert floor.refusal("b", fast(1) | {"round": 3}).code == Code.ROUND_CLOSED
    assert floor.refusal("c", fast(999)).code == Code.SUPPLIER_OUT
    assert floor.refusal("a", LeaveRequest(round=2)).code == Code.LEADER_BOUND
    assert floor.refusal("a", FinalOfferRequest(round=2, accept=False)).code == Code.WRONG_STATUS
    floor.close()
    assert floor.refusal("a", fast(1)).code == Code.ROUND_CLOSED


@pytest.mark.parametrize(
    ("answer", "code", "field", "fix"),
    [
        ({"accept": True}, INVALID, "levels", "name the levels"),
        ({"accept": False, "levels": {"speed": "fast"}}, INVALID, "levels", "remove it"),
        ({"accept": True, "levels": {"color": "red"}}, ILLEGAL, "levels.speed", "is required"),
        ({"accept": True, "levels": {"speed": "warp"}}, INVALID, "levels.speed", '"fast"'),
    ],
)
def test_a_bad_answer_to_the_final_offer_is_refused(answer, code, field, fix):
    floor = Floor(CAR)
    floor.close(a=fast())
    require_fault(floor.refusal("a", FinalOfferRequest(round=2, **answer)), code, field, fix)


def test_a_bid_in_the_final_offer_cannot_exceed_the_value():
    floor = Floor(CAR)
    floor.close(a=fast())
    require_fault(floor.refusal("a", fast(101)), ILLEGAL, "prices.speed.fast", "bid 100 or less")
