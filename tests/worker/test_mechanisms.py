"""Each mechanism and each way of bidding, through the real services."""

import itertools

import pytest

from attribid_client import Conflict, Rejected
from attribid_engine.wire import auctions_of
from attribid_schemas import RfqSpec
from tests.market import CAR_ASKS, scenario

COARSE = {"increment": "20000"}


@pytest.mark.parametrize(
    ("name", "lot"),
    [
        ("outsourcing", COARSE),
        ("paper-car", {"mechanism": "bundle"}),
        ("outsourcing", {"mechanism": "sealed"}),
        ("laptops", {"mechanism": "sealed"}),
        ("laptops", {"max_rounds": 5}),
        ("outsourcing", {"max_rounds": 2}),
    ],
    ids=str,
)
def test_bots_get_the_simulations_rounds(market, name, lot):
    tender = market.open(scenario(name, lot=lot))
    tender.run_bots()
    tender.assert_equals_simulation()
    assert tender.state().status == "awarded"
    assert tender.state().round <= lot.get("max_rounds", 100)


def test_nobody_can_read_a_sealed_bid_before_the_close(market):
    tender = market.open(scenario(lot={"mechanism": "sealed"}))
    s1, s2, s3 = tender.suppliers
    tender.bid(s1, round=1, prices={"speed": {"fast": "77.77"}})

    def all_that_others_see():
        return "".join(tender.everything_shown_to(each) for each in (market.buyer, s2))

    assert "77.77" not in all_that_others_see()
    s2.leave(tender.id, "car", 1)
    s3.leave(tender.id, "car", 1)
    assert tender.ended().price == 100
    assert "77.77" in all_that_others_see()


def test_in_a_sealed_finish_a_silent_leaders_bid_still_stands(market):
    tender = market.open(scenario(max_rounds=2))
    s1, s2, s3 = tender.suppliers
    tender.bid(s1, round=1, prices={"speed": {"fast": "70"}})
    tender.play_round()
    assert (tender.view(s2).phase, tender.view(s2).asks) == ("sealed", {})
    s1.leave(tender.id, "car", 2)
    assert tender.view(s1).leading
    s3.leave(tender.id, "car", 2)
    tender.bid(s2, round=2, prices={"speed": {"fast": "80"}})
    assert (tender.ended().winner, tender.state().price) == (s1.id, 70)


def wide_lot(levels):
    names = [{"name": f"k{k}", "value": 100 + k} for k in range(levels)]
    attributes = [{"name": f"a{a}", "levels": names} for a in range(4)]
    return {"mechanism": "bundle", "increment": "1", "attributes": attributes}


def test_over_10000_bundles_are_refused_in_favour_of_additive(market):
    with pytest.raises(Rejected, match=r'100,000,000 bundles.*"additive"'):
        market.buyer.create_rfq(scenario(lot=wide_lot(100))["rfq"])


def test_a_round_of_10000_bundles_stores_only_what_changed(market, sql):
    document = scenario(lot=wide_lot(10))
    for supplier, cost in zip(document["suppliers"], itertools.count(1)):
        supplier["costs"] = {"car": {f"a{a}": {"k9": cost} for a in range(4)}}
    assert len(auctions_of(RfqSpec(**document["rfq"]))[0].terms.values) == 10_000
    tender = market.open(document)
    for _ in range(3):
        tender.play_round()
    sizes = """SELECT length(r.record::text), length(l.state::text) FROM rounds r
               JOIN lots l ON l.pk = r.lot_pk WHERE l.rfq_id = %s AND r.number > 1"""
    rows = sql.execute(sizes, [tender.id]).fetchall()
    assert len(rows) == 2
    assert max(max(row) for row in rows) < 2000


def test_a_draft_advises_on_its_increment(market):
    document = scenario("laptops")
    del document["rfq"]["lots"][0]["increment"]
    tender = market.draft(document)
    [advice] = market.buyer.rfq(tender.id).advice
    assert (advice.increment, advice.worst_price_error, advice.worst_total_error) == (2, 16, 4000)
    assert 'use the "clock" mechanism' in advice.warnings[0].message
    assert market.buyer.open_rfq(tender.id).lots[0].increment == 2


def with_ranges(**rfq):
    document = scenario(lot={"mechanism": "bundle"}, **rfq)
    for attribute in document["rfq"]["lots"][0]["attributes"]:
        for level in attribute["levels"]:
            level["value_range"] = {"low": "40", "high": "120"}
    return document


def test_a_lot_with_ranges_waits_for_the_buyer_and_follows_its_answer(market):
    tender = market.open(with_ranges())
    s1, s2, s3 = tender.suppliers
    tender.bid(s1, round=1, bundles=[{"levels": {"speed": "fast"}, "price": "110"}])
    tender.bid(s2, round=1, bundles=[{"levels": {"speed": "slow"}, "price": "100"}])
    s3.leave(tender.id, "car", 1)
    assert tender.view(s1).adaptive
    question = tender.open_question()
    assert ([each.price for each in question.options], question.default_choice) == ([110, 100], 0)
    assert (tender.view(s1).status, tender.view(s1).awaited) == ("deciding", False)
    with pytest.raises(Conflict):
        tender.bid(s1, round=1, bundles=[{"levels": {"speed": "fast"}, "price": "100"}])

    assert not market.buyer.answer_question(tender.id, "car", 1, {"choice": 1}).by_default
    assert tender.after_round(1).leader == s2.id
    with pytest.raises(Conflict, match="no longer open"):
        market.buyer.answer_question(tender.id, "car", 1, {"choice": 0})

    s1.leave(tender.id, "car", 2)
    assert tender.open_question().options[1].levels == {}
    market.buyer.answer_question(tender.id, "car", 2, {"choice": 1})
    values = [{"levels": each.levels, "value": "50"} for each in tender.open_question(3).values]
    values[1]["value"] = "90"
    with pytest.raises(Rejected, match="answered to question 1") as refused:
        market.buyer.answer_question(tender.id, "car", 3, {"values": values})
    assert refused.value.code == "contradictory_answer"
    values[1]["value"] = "55"
    market.buyer.answer_question(tender.id, "car", 3, {"values": values})
    offer = tender.view(s2, after_round=2, wait=30)
    assert (offer.phase, max(each.ask for each in offer.bundles)) == ("final_offer", 105)


def test_a_silent_buyer_gets_the_published_defaults(market):
    tender = market.open(with_ranges(answer_seconds=1, max_rounds=4))
    tender.run_bots()
    tender.assert_equals_simulation()
    questions = market.buyer.questions(tender.id, "car")
    assert questions
    for question in questions:
        assert (question.by_default, question.answer) == (True, question.default_answer())
        assert question.answered_at >= question.expires_at


def test_the_wrong_kind_of_bid_names_the_right_one(market):
    tender = market.open(scenario(lot={"mechanism": "bundle"}))
    with pytest.raises(Rejected, match="send `bundles`"):
        tender.bid(tender.suppliers[0], round=1, prices=CAR_ASKS)
