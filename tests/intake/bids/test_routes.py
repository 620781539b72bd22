from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest

from attribid_client import Conflict, Rejected
from attribid_schemas import BidRequest, LeaveRequest
from tests.market import CAR_ASKS, eventually, scenario, with_many_lots


def test_a_receipt_repeats_every_price_and_history_keeps_replaced_bids(market):
    tender = market.open()
    s1 = tender.suppliers[0]
    raw = '{"round": 1, "prices": {"speed": {"fast": 119.99, "slow": "100.5"}}, "discount": 1}'
    first = s1.http.post(tender.url + "/bids", content=raw)
    assert first.status_code == 201
    assert first.json()["prices"] == {"speed": {"fast": "119.99", "slow": "100.50"}}
    second = tender.bid(s1, round=1, prices=CAR_ASKS)
    history = s1.history(tender.id, "car")
    assert [each.model_dump(mode="json") for each in history[:1]] == [first.json()]
    assert history[1:] == [second]
    assert tender.view(s1).my_bid.prices == second.prices
    assert [bid.prices for bid in tender.rounds()[0].bids] == [second.prices]
    assert tender.suppliers[1].history(tender.id, "car") == []


def test_a_double_click_is_one_bid_with_one_receipt(market):
    tender = market.open()
    s1 = tender.suppliers[0]

    def click(_):
        return s1.http.post(tender.url + "/bids", json={"round": 1, "prices": CAR_ASKS}).json()

    with ThreadPoolExecutor(8) as pool:
        receipts = list(pool.map(click, range(8)))
    assert receipts == [receipts[0]] * 8
    assert len(s1.history(tender.id, "car")) == 1


def test_a_retry_gets_its_receipt_even_after_the_round_has_closed(market):
    tender = market.open()
    s1, bid = tender.suppliers[0], {"round": 1, "prices": CAR_ASKS}
    receipt = s1.bid(tender.id, "car", bid, idempotency_key="first")
    later = tender.bid(s1, round=1, prices=CAR_ASKS, discount="1")
    tender.play_round()
    assert s1.bid(tender.id, "car", bid, idempotency_key="first") == receipt
    assert tender.bid(s1, round=1, prices=CAR_ASKS, discount="1") == later
    with pytest.raises(Rejected, match="different request"):
        s1.bid(tender.id, "car", bid | {"round": 2}, idempotency_key="first")
    with pytest.raises(Conflict) as refused:
        tender.bid(s1, round=1, prices=CAR_ASKS, discount="2")
    assert refused.value.code == "round_closed"


@pytest.mark.parametrize(
    ("bid", "code", "field", "fix"),
    [
        ({"prices": {"speed": {"fast": "121"}}}, "illegal_bid", "prices.speed.fast", "120.00"),
        ({"prices": {"speed": {"fast": "99.999"}}}, "invalid_request", "prices.speed.fast", "0.01"),
        (
            {"prices": {"speed": {"fast": "-1"}}},
            "invalid_request",
            "prices.speed.fast",
            "0 or more",
        ),
        ({"prices": {"speed": {"warp": "99"}}}, "invalid_request", "prices.speed.warp", '"fast"'),
        ({"prices": {}}, "illegal_bid", "prices", "at least one price"),
        ({"prices": CAR_ASKS, "currency": "EUR"}, "invalid_request", "currency", "USD"),
        ({"prices": CAR_ASKS, "supplier": "s2"}, "invalid_request", "supplier", "remove it"),
        ({"prices": CAR_ASKS, "discount": "500"}, "illegal_bid", "discount", "lower it"),
    ],
)
def test_a_bad_bid_names_the_field_and_the_fix_and_stores_nothing(market, bid, code, field, fix):
    tender = market.open()
    answer = tender.suppliers[0].http.post(tender.url + "/bids", json={"round": 1} | bid)
    assert (answer.status_code, answer.headers["content-type"]) == (422, "application/problem+json")
    [error] = answer.json()["errors"]
    assert (answer.json()["code"], error["field"]) == (code, field)
    assert fix in error["message"]
    assert (tender.rounds()[0].bids, len(tender.state().awaited)) == ([], 3)


def test_a_price_with_a_digit_missing_needs_confirming(market):
    tender = market.open(scenario(lot={"increment": "1"}))
    s1, slip = tender.suppliers[0], {"speed": {"fast": "12"}}
    with pytest.raises(Rejected, match=r"12\.00 what is asked at 120\.00") as refused:
        tender.bid(s1, round=1, prices=slip)
    assert refused.value.code == "jump_unconfirmed"
    assert tender.bid(s1, round=1, prices=slip, confirm_jump=True).prices["speed"]["fast"] == 12


def test_leaving_takes_back_the_rounds_bid_and_is_for_good(market):
    tender = market.open()
    s1 = tender.suppliers[0]
    tender.bid(s1, round=1, prices={"speed": {"fast": "70"}})
    assert s1.leave(tender.id, "car", 1) == s1.leave(tender.id, "car", 1)
    assert not tender.view(s1).active
    with pytest.raises(Conflict, match="cannot return"):
        tender.bid(s1, round=1, prices=CAR_ASKS)
    tender.play_round()
    assert tender.rounds()[0].dropped == [s1.id]
    with pytest.raises(Conflict, match="cannot return"):
        tender.bid(s1, round=2, prices={"speed": {"fast": "70"}})


def test_the_leader_cannot_leave(market):
    tender = market.open()
    tender.play_round()
    with pytest.raises(Conflict) as refused:
        tender.suppliers[1].leave(tender.id, "car", 2)
    assert refused.value.code == "leader_bound"


@pytest.mark.parametrize(
    ("levels", "outcome"),
    [({"speed": "slow"}, ("awarded", Decimal(60))), (None, ("no_trade", None))],
)
def test_a_lone_bidder_gets_the_final_offer_and_those_who_left_do_not(market, levels, outcome):
    tender = market.open()
    s1, *others = tender.suppliers
    for other in others:
        other.leave(tender.id, "car", 1)
    tender.play_round()
    offer = tender.view(s1)
    assert (offer.phase, offer.asks["speed"]) == ("final_offer", {"fast": 100, "slow": 60})
    assert (tender.view(others[0]).phase, tender.view(others[0]).asks) == (None, {})
    s1.answer_final_offer(tender.id, "car", 2, levels)
    lot = tender.ended()
    assert (lot.status, lot.price) == outcome


@pytest.mark.parametrize(
    ("currency", "lot", "price", "total"),
    [
        ("JPY", {"quantity": "3"}, "7", "21"),
        ("KWD", {"quantity": "3"}, "7.125", "21.375"),
        ("EUR", {"quantity": "250000", "price_decimals": 4}, "0.0135", "3375.00"),
        ("EUR", {"quantity": "150", "price_basis": 100, "unit": "PK"}, "4.35", "6.53"),
    ],
)
def test_prices_keep_their_decimals_and_totals_are_rounded_once(
    market, currency, lot, price, total
):
    attributes = [{"name": "item", "levels": [{"name": "only", "value": price}]}]
    document = scenario(currency=currency, lot=lot | {"attributes": attributes, "increment": "1"})
    document["suppliers"] = [{"id": "s", "name": "S", "costs": {"car": {"item": {"only": "0"}}}}]
    tender = market.open(document)
    tender.run_bots()
    [award] = market.http.get(f"/v1/rfqs/{tender.id}/awards").json()["items"]
    assert (award["price"], award["total"], award["currency"]) == (price, total, currency)
    assert (award["unit"], award["price_basis"]) == (
        lot.get("unit", "EA"),
        lot.get("price_basis", 1),
    )


def test_names_stay_text_in_urls_and_answers(market):
    names = ["=1+1", "<b>", "a/b", "Größe", "納期", "100%", "a%2Fb", "x/bids", "'; DROP--", "?#"]
    lots = [
        {
            "id": n,
            "increment": "1",
            "attributes": [{"name": n, "levels": [{"name": n, "value": 5}]}],
        }
        for n in names
    ]
    document = scenario(lots=lots)
    document["suppliers"] = [{"id": "ü/", "name": "S", "costs": {n: {n: {n: 1}} for n in names}}]
    tender = market.open(document)
    tender.run_bots()
    for name in names:
        assert market.buyer.lot(tender.id, name).levels == {name: name}
        assert tender.suppliers[0].lot(tender.id, name).award.levels == {name: name}


def test_moves_in_many_lots_are_each_judged_alone_or_all_together(market):
    tender = market.open(with_many_lots(scenario(), 3))
    s1 = tender.suppliers[0]
    moves = {
        "lot-2": BidRequest(round=1, prices=CAR_ASKS),
        "lot-1": BidRequest(round=1, prices={"speed": {"fast": "999"}}),
        "lot-0": LeaveRequest(round=1),
    }
    with pytest.raises(Rejected, match=r"moves\[1\].bid.prices.speed.fast"):
        s1.submit_many(tender.id, moves, all_or_none=True)
    assert len(s1.lots(tender.id, awaited=True)) == 3

    bid, refused, left = s1.submit_many(tender.id, moves).results
    assert (bid.receipt.kind, refused.problem.code, left.receipt.kind) == (
        "bid",
        "illegal_bid",
        "leave",
    )
    moves["lot-1"] = moves["lot-2"]
    again = s1.submit_many(tender.id, moves, all_or_none=True).results
    assert (again[0], again[2], s1.lots(tender.id, awaited=True)) == (bid, left, [])


def test_a_locked_lot_delays_no_bid_in_another(market, sql):
    tender = market.open(with_many_lots(scenario(), 2))
    s1, bid = tender.suppliers[0], {"round": 1, "prices": CAR_ASKS}
    waiting = "SELECT count(*) FROM pg_locks WHERE NOT granted"
    with ThreadPoolExecutor(1) as pool:
        with sql.transaction():
            sql.execute(
                "SELECT FROM lots WHERE rfq_id = %s AND id = 'lot-0' FOR UPDATE", [tender.id]
            )
            held_up = pool.submit(s1.bid, tender.id, "lot-0", bid)
            eventually(lambda: sql.execute(waiting).fetchone()[0])
            assert (s1.bid(tender.id, "lot-1", bid).lot, held_up.done()) == ("lot-1", False)
        assert held_up.result().lot == "lot-0"
