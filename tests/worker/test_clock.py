"""Clock lots through both APIs, the worker, the journal and the orders."""

import json
from decimal import Decimal

import pytest

from attribid_client import Conflict, Denied, Rejected
from attribid_formats.journal import Difference, verify
from attribid_schemas import BidRequest, StayRequest, StopRequest
from tests.clock_lots import clock_scenario, item, price
from tests.formats.forging import evidence, first, forged
from tests.market import eventually, scenario


def quotes(tender, *amounts):
    for supplier, amount in zip(tender.suppliers, amounts, strict=False):
        tender.bid(supplier, round=1, prices=price(amount))
    return tender.after_round(1)


def test_forty_lines_with_bots_and_proxies_end_as_simulated_in_one_order_for_each_winner(market):
    tender = market.open(scenario("supplies"))
    importer = tender.suppliers[3]
    for lot, costs in importer.costs.items():
        importer.set_proxy(tender.id, lot, costs, capacity=importer.stated.capacity_in(lot))
    tender.run_bots()
    tender.assert_equals_simulation()
    assert market.buyer.orders(tender.id) == []
    market.buyer.release_orders(tender.id)
    awards, orders = market.buyer.awards(tender.id), market.buyer.orders(tender.id)
    assert sorted(
        (o.supplier.id, o.currency, x.lot, x.quantity, x.price, x.total)
        for o in orders
        for x in o.lines
    ) == sorted(
        (each.winner, each.currency, each.lot, each.quantity, each.price, each.total)
        for each in awards
    )
    assert {each.supplier.id for each in orders if each.currency == "GBP"} == {importer.id}
    assert len(awards) > len({each.lot for each in awards}) == 40
    lots = market.buyer.lots(tender.id)
    assert (
        sum(each.baseline_saving for each in awards)
        == sum(each.baseline_saving for each in lots)
        > 0
    )
    for lot in lots[:38]:  # The others have options, whose values count too.
        won = [each.first_round_saving for each in awards if each.lot == lot.id]
        assert abs(sum(won) - (lot.quoted_spend - lot.spend)) * 100 < len(won)
    assert sum(lot.spend for lot in lots) < sum(lot.quoted_spend for lot in lots)
    tender.assert_journal_verifies()


def test_a_split_award_is_explained_flagged_and_told_to_each_winner_in_its_currency(market, hook):
    costs = {
        "a": {"cost": "4.00", "capacity": {"gloves": "120"}},
        "b": {"cost": "4.00", "capacity": {"gloves": "50"}, "currency": "GBP"},
    }
    lot = {"split": True, "baseline_price": "5.50"}
    tender = market.open(clock_scenario(costs, lot=lot, exchange_rates={"GBP": "1.2"}))
    a, b = tender.suppliers
    receiver, webhook = hook(b, "127.0.0.2", ["lot.won"])
    assert (b.rfq(tender.id).currency, b.rfq(tender.id).exchange_rate) == ("GBP", Decimal("1.2"))
    tender.run_bots()
    ended = tender.ended()
    assert (ended.winner, ended.uncovered, ended.spend, ended.baseline_saving) == (
        None,
        30,
        900,
        35,
    )
    first_award, second = market.buyer.awards(tender.id)
    assert [each.code for each in first_award.warnings] == ["no_competition", "uncovered"]
    assert (second.total, second.currency, second.spend) == (250, "GBP", 300)
    assert (
        "6.00 EUR is above your baseline of 5.50, which costs 25.00 more"
        in second.warnings[-1].message
    )
    assert "its quote is the price" in second.explanation
    assert (tender.view(a).award.quantity, tender.view(b).award.total) == (120, 250)
    [notice] = eventually(lambda: receiver.accepted(webhook.secret))
    assert [notice["data"][name] for name in ("quantity", "price", "total")] == [
        "50",
        "5.00",
        "250.00",
    ]
    assert b'currencyID="GBP">250.00<' in market.buyer.order_document(tender.id, b.id, "ubl")


def test_the_buyer_sees_no_answer_before_the_close_and_the_winners_limit_only_in_the_journal(
    market,
):
    cursor = market.last_event()
    tender = market.open(clock_scenario({"a": "1", "b": "1"}, max_rounds=2))
    a, b = tender.suppliers
    tender.bid(a, round=1, prices=price("987.65"))
    assert "987.65" not in tender.everything_shown_to(market.buyer)
    tender.bid(b, round=1, prices=price("1100"))
    tender.after_round(1)
    a.stop(tender.id, tender.lot, 2, "612.34")
    assert "612.34" not in tender.everything_shown_to(market.buyer)
    b.stop(tender.id, tender.lot, 2, "900")
    tender.ended()
    journal = market.buyer.journal(tender.id).decode()
    assert tender.everything_shown_to(market.buyer).count("612.34") == journal.count("612.34") == 1
    assert "612.34" not in str(market.events(cursor))
    [award] = market.buyer.awards(tender.id)
    assert award.explanation == (
        f"{a.id} Ltd quoted 987.65 EUR. The next best offer was from {b.id} Ltd, at 900.00 EUR. "
        "The winner's offer is equally good for you at 900.00, so that is the price."
    )
    assert (award.price, award.first_round_saving, award.value) == (900, 17530, None)


def test_a_supplier_is_sent_nothing_of_a_rival_the_reserve_the_baseline_or_its_adjustment(
    market, hook
):
    costs = {"a": {"cost": "1", "adjustment": {"amount": "-7.77"}}, "b": "1"}
    lot = {"attributes": [item("4321.09")], "baseline_price": "3456.78"}
    tender = market.open(clock_scenario(costs, lot=lot, publish_values=True))
    a, b = tender.suppliers
    receiver, webhook = hook(a, "127.0.0.2", ["round.opened"])
    quotes(tender, "2000", "1234.56")
    shown = tender.everything_shown_to(a)
    assert str(tender.view(a).ask) in shown
    assert [
        each for each in (b.id, "1234.56", "4321.09", "3456.78", "7.77", "92.59") if each in shown
    ] == []
    assert (tender.state().increment, tender.view(b).leading) == (Decimal("92.59"), False)
    [notice] = eventually(
        lambda: [n for n in receiver.accepted(webhook.secret) if n["data"]["round"] == 2]
    )
    assert notice["data"]["leading"] is None
    market.buyer.cancel_rfq(tender.id)


def test_an_answer_can_be_replaced_until_the_close_and_every_receipt_and_view_verifies(market):
    terms = {"cost": "1", "currency": "JPY"}
    tender = market.open(
        clock_scenario({"a": terms, "b": "1"}, exchange_rates={"JPY": "0.01"}, show_rank=True)
    )
    (a, b), rfq, lot = tender.suppliers, tender.id, tender.lot
    kept = [a.leave(rfq, lot, 1)]
    assert (tender.view(a).my_move, tender.view(a).active) == ("leave", True)
    kept += [
        tender.bid(a, round=1, prices=price("10000")),
        tender.bid(b, round=1, prices=price("100")),
    ]
    tender.after_round(1)
    kept += [tender.view(a), a.stop(rfq, lot, 2, "9900"), a.stay(rfq, lot, 2)]
    assert (kept[3].rank, kept[5].price, kept[5].currency) == (1, 9250, "JPY")
    assert a.stay(rfq, lot, 2) == kept[5]
    b.stop(rfq, lot, 2, "95")
    assert (tender.ended().price, a.history(rfq, lot)[-1]) == (9500, kept[5])
    fates = verify(tender.journal(), evidence(*kept, tender.view(a))).evidence
    assert ["replaced" in each for each in fates] == [True, False, False, False, True, False, False]

    def stay_at_another_price(entries):
        next(e for e in entries if e.get("bid", {}).get("kind") == "stay")["bid"]["price"] = "9000"

    for change, message in [
        (stay_at_another_price, "price of the move"),
        (lambda e: first(e, "terms")["exchange_rates"].update(JPY="0.02"), "committed to"),
        (
            lambda e: first(e, "open")["supplier_terms"][a.id].update(adjustment={"percent": "9"}),
            "should be",
        ),
        (
            lambda e: e[-1]["outcome"]["result"]["awards"][0].update(price="9600"),
            r"awards\[0\].price",
        ),
    ]:
        with pytest.raises(Difference, match=message):
            verify(forged(tender.journal(), change))


def test_a_proxy_with_a_lowest_price_leaves_the_quote_to_its_supplier(market):
    tender = market.open(clock_scenario({"a": "1", "b": "1"}))
    a, b = tender.suppliers
    with pytest.raises(Rejected, match="more decimals"):
        a.set_lowest_price(tender.id, tender.lot, "80.001")
    a.set_lowest_price(tender.id, tender.lot, "80")
    b.set_lowest_price(tender.id, tender.lot, "83.50")
    assert tender.state().awaited == [a.id, b.id]
    quotes(tender, "100", "110")
    assert (tender.ended().winner, tender.state().price) == (a.id, Decimal("83.50"))
    tender.assert_journal_verifies()


def test_the_buyers_controls_never_restart_a_clock_lot_and_are_all_replayed(market):
    costs = {"a": "1", "b": "1", "c": "1", "d": "1"}
    tender = market.open(clock_scenario(costs, exchange_rates={"GBP": "1.25"}))
    (a, b, c, d), buyer, rfq, lot = tender.suppliers, market.buyer, tender.id, tender.lot
    for supplier, amount in ((a, "10"), (b, "110"), (c, "120")):
        tender.bid(supplier, round=1, prices=price(amount))
    buyer.close_rounds(rfq, 1)
    assert tender.after_round(1).readmittable == [d.id]
    with pytest.raises(Conflict, match="has not missed a deadline"):
        buyer.readmit(rfq, b.id, "By mistake")
    buyer.readmit(rfq, d.id, "Its network was down")
    buyer.void(rfq, lot, a.id, 2, "A digit is missing", standing=True)
    late = market.supplier("late")
    buyer.invite(rfq, late.id, currency="GBP")
    with pytest.raises(Conflict, match="can no longer change"):
        buyer.invite(rfq, late.id, adjustment={"percent": "5"})
    assert [tender.view(each).phase for each in (a, b, d, late)] == [
        "quote",
        "stay_or_stop",
        "quote",
        "quote",
    ]
    tender.bid(a, round=2, prices=price("100"))
    tender.bid(late, round=2, prices=price("72"))
    buyer.enter_bid(rfq, lot, d.id, BidRequest(round=2, prices=price("130")), "By phone")
    buyer.enter_bid(rfq, lot, b.id, StayRequest(round=2), "By phone")
    buyer.enter_bid(rfq, lot, c.id, StopRequest(round=2, price="115"), "By phone")
    assert set(tender.state().unconfirmed) == {b.id, c.id, d.id}
    for each in (b, c, d):
        each.confirm(rfq, entered=[answer.id for answer in each.unconfirmed(rfq).entered])
    assert tender.after_round(2).leader == late.id
    buyer.disqualify(rfq, c.id, "Its certificate has expired")
    buyer.disqualify(rfq, late.id, "Its certificate has expired")
    state = tender.state()
    assert (state.round, [each.supplier for each in state.offers]) == (3, [a.id, b.id, d.id])
    a.stay(rfq, lot, 3)
    d.reply(rfq, accept=False)
    b.stop(rfq, lot, 3, "98")
    assert (tender.ended().winner, tender.state().price) == (a.id, 98)
    tender.assert_journal_verifies()
    kinds = {json.loads(line)["type"] for line in tender.journal()}
    assert kinds >= {"readmit", "void", "invite", "enter", "disqualify", "close_now"}


def test_an_allowance_that_lifts_a_price_above_the_value_is_flagged(market):
    costs = {"a": {"cost": "1220", "markup": "0", "adjustment": {"percent": "-2"}}}
    tender = market.open(clock_scenario(costs, lot={"attributes": [item("1200")]}))
    tender.run_bots()
    [award] = market.buyer.awards(tender.id)
    assert [each.code for each in award.warnings] == ["above_value"]
    assert (award.price, award.saving, award.first_round_saving) == (1220, -4000, 0)


def test_cancelling_a_round_of_quotes_does_not_reveal_them(market):
    tender = market.open(clock_scenario({"a": "1", "b": "1"}))
    tender.bid(tender.suppliers[0], round=1, prices=price("987.65"))
    market.buyer.cancel_rfq(tender.id)
    assert "987.65" not in tender.everything_shown_to(market.buyer)
    tender.assert_journal_verifies()


def test_held_orders_are_released_by_their_author_unless_an_approval_is_required(market):
    held, guarded = (
        market.open(clock_scenario({"a": "4"}, hold_orders=True, requires_approval=each))
        for each in (False, True)
    )
    with pytest.raises(Conflict):
        market.buyer.release_orders(held.id)
    for tender in (held, guarded):
        tender.run_bots()
        assert tender.suppliers[0].rfq(tender.id).approval == "pending"
    with pytest.raises(Denied, match="only an approver"):
        market.buyer.release_orders(guarded.id)
    assert market.buyer.withhold_orders(held.id, "Only one quote").approval.status == "rejected"
    assert market.buyer.orders(held.id) == market.buyer.orders(guarded.id) == []


def test_a_draft_keeps_its_clock_settings_through_an_edit_and_can_be_rehearsed(market):
    costs = {"a": {"cost": "1", "currency": "GBP", "adjustment": {"percent": "-2"}}}
    settings = {"exchange_rates": {"GBP": "0.0000001"}, "show_rank": True, "pricing": "own_price"}
    tender = market.draft(clock_scenario(costs, lot={"baseline_price": "6.40"}, **settings))
    draft = market.buyer.rfq(tender.id)
    assert market.buyer.update_rfq(tender.id, draft) == draft
    assert (draft.missing, draft.supplier_terms[tender.suppliers[0].id].adjustment.percent) == (
        [],
        -2,
    )
    assert market.buyer.invitations(tender.id)[0].currency == "GBP"
    assert Decimal("4.16") <= market.buyer.rehearse(tender.id, tender.lot).price <= Decimal("7.60")
    bare = market.buyer.update_rfq(tender.id, clock_scenario({})["rfq"])
    assert (bare.show_rank, bare.pricing, bare.exchange_rates, bare.supplier_terms) == (
        None,
        None,
        {},
        {},
    )
    with pytest.raises(Conflict, match="baseline price"):
        market.buyer.rehearse(tender.id, tender.lot)


def test_a_sealed_award_above_the_bid_says_so_with_its_arithmetic(market):
    tender = market.open(scenario(lot={"mechanism": "sealed", "baseline_price": "125"}))
    tender.run_bots()
    [award] = market.buyer.awards(tender.id)
    assert award.explanation.endswith(
        "would have left you 70.00, and so does this price: 200.00 - 70.00 = 130.00 USD."
    )
    assert [each.code for each in award.warnings] == ["paid_more_than_bid", "above_baseline"]
    assert (award.baseline_saving, tender.state().spend) == (-5, 130)
