"""Each rule of the clock auction, on an example that can be followed by hand."""

from dataclasses import replace

import pytest

import attribid_engine as engine
from attribid_engine.wire import Judge, Positions, auctions_of, check_move, result
from attribid_engine.wire.advice import advise_rfq
from attribid_engine.wire.rfqs import check_settings
from attribid_schemas import (
    BidRequest,
    LeaveRequest,
    Refusal,
    RfqSpec,
    StayRequest,
    StopRequest,
    SupplierTerms,
)
from tests.clock_lots import clock_scenario, item, price
from tests.market import scenario

WARRANTY = {
    "name": "warranty",
    "levels": [{"name": "1 year", "value": "10"}, {"name": "3 years", "value": "40"}],
}
DOCK = {"name": "dock", "optional": True, "levels": [{"name": "USB-C", "value": "25"}]}


class Lot:
    """One lot, played by hand."""

    def __init__(self, suppliers="abc", terms=None, lot=None, **rfq):
        spec = RfqSpec.model_validate(clock_scenario({}, lot=lot, **rfq)["rfq"])
        [self.auction] = auctions_of(spec)
        self.state = self.auction.open(list(suppliers), terms)

    def sees(self, supplier):
        return Positions(self.auction).of(self.state, supplier)

    def check(self, supplier, answer):
        number = self.state.round
        if answer in ("stay", "leave"):
            move = (StayRequest if answer == "stay" else LeaveRequest)(round=number)
        elif isinstance(answer, dict):
            move = BidRequest(round=number, **answer)
        elif self.sees(supplier).phase == "quote":
            move = BidRequest(round=number, prices=price(answer))
        else:
            move = StopRequest(round=number, price=answer)
        return check_move(self.auction, self.state, supplier, move)

    def round(self, **answers):
        judge, before = Judge(self.auction), self.state
        close = judge.close(before, {s: self.check(s, each) for s, each in answers.items()})
        self.state = close.state
        return judge.record(before, close)

    @property
    def asks(self):
        return {s: str(ask) for s in self.state.active if (ask := self.sees(s).ask) is not None}

    @property
    def awards(self):
        assert self.state.phase is None
        won = result(self.auction, self.state).awards
        return [(each.supplier, str(each.quantity), str(each.price)) for each in won]


def test_the_target_is_a_step_above_the_runner_up_and_the_winner_gets_the_last_losing_price():
    lot = Lot()
    lot.round(a="100", b="120", c="130")
    # The step is 30% of 100, over the four rounds that have an ask.
    assert (lot.asks, lot.state.awaited) == ({"b": "112.50", "c": "112.50"}, ("b", "c"))
    lot.round(b="stay", c="125")
    lot.round(b="stay")
    assert lot.asks == {"a": "97.50", "b": "97.50"}
    record = lot.round(a="stay", b="99")
    assert lot.awards == [("a", "200", "99.00")]
    assert [(each.supplier, str(each.price), each.stopped) for each in record.offers] == [
        ("a", "99.00", None),
        ("b", "99.00", "last_price"),
        ("c", "125.00", "last_price"),
    ]


def test_the_last_round_has_no_ask_and_its_record_hides_the_winners_limit():
    lot = Lot(max_rounds=2)
    lot.round(a="100", b="120", c="130")
    assert (lot.sees("a").phase, lot.asks) == ("last_price", {})
    record = lot.round(a="61.23", b="90")
    assert lot.awards == [("a", "200", "90.00")]
    assert "61.23" not in record.model_dump_json()
    assert (lot.sees("c").stopped, lot.sees("c").standing_offer.price) == ("silence", 130)


def test_with_one_round_the_best_quote_wins_at_its_own_price():
    lot = Lot(max_rounds=1)
    lot.round(a="120", b="100", c="100")
    assert lot.awards == [("b", "200", "100.00")]


def test_with_own_price_the_winner_gets_the_lowest_price_that_it_agreed_to():
    lot = Lot(max_rounds=2, pricing="own_price")
    lot.round(a="100", b="120")
    lot.round(a="70", b="90")
    assert lot.awards == [("a", "200", "70.00")]


def test_the_buyer_chooses_the_best_level_and_only_an_option_that_is_worth_its_price():
    lot = Lot("ab", lot={"attributes": [item(), WARRANTY, DOCK]}, publish_values=True)
    assert lot.sees("a").clock.level_values == {
        "item": {"as specified": 0},
        "warranty": {"1 year": 0, "3 years": 30},
        "dock": {"USB-C": 25},
    }
    a = price("100") | {"warranty": {"1 year": "0", "3 years": "29"}, "dock": {"USB-C": "26"}}
    b = price("100") | {"warranty": {"1 year": "0", "3 years": "31"}, "dock": {"USB-C": "25"}}
    lot.round(a={"prices": a}, b={"prices": b})
    chosen = [
        (list(each.levels.values())[1:], each.quote)
        for each in (lot.sees(s).standing_offer for s in "ab")
    ]
    assert chosen == [(["3 years"], 129), (["1 year", "USB-C"], 125)]


def test_a_lone_supplier_above_the_reserve_gets_one_round_with_the_reserve_as_its_ask():
    for answer, awards in [("stay", [("a", "200", "90.00")]), ("95", [])]:
        lot = Lot("a", lot={"attributes": [item("90")]}, max_rounds=2)
        lot.round(a="100")
        assert lot.asks == {"a": "90.00"}
        lot.round(a=answer)
        assert lot.awards == awards


def test_a_lone_supplier_without_a_reserve_is_paid_its_quote():
    lot = Lot("ab")
    lot.round(a="999", b="leave")
    assert lot.awards == [("a", "200", "999.00")]


def test_the_best_offer_cannot_end_the_bidding_by_leaving():
    lot = Lot("ab", max_rounds=4)
    lot.round(a="100", b="200")
    lot.round(a="leave", b="stay")
    lot.round(b="stay")
    lot.round(b="90")
    assert lot.awards == [("b", "200", "100.00")]


def test_a_tie_favours_the_supplier_that_is_still_in():
    lot = Lot("ab")
    lot.round(a="100", b="100")
    lot.round(a="92.50", b="stay")
    assert lot.awards == [("b", "200", "92.50")]


def test_a_split_lot_pays_the_average_over_the_offers_displaced_rounded_up():
    lot = Lot(lot={"split": True, "max_share": "0.75"}, max_rounds=2)
    lot.round(a="10", b={"prices": price("10"), "capacity": "100"}, c="10")
    lot.round(a="6", b="7", c="8")
    # a displaces 50 of b's at 7.00 and 100 of c's at 8.00: 1,150 / 150 = 7.666...
    assert lot.awards == [("a", "150", "7.67"), ("b", "50", "8.00")]


def test_rounding_a_split_price_up_can_give_a_smaller_capacity_one_price_unit_more():
    def awards(capacity):
        lot = Lot(lot={"split": True}, max_rounds=2)
        a, b = ({"prices": price("9"), "capacity": each} for each in (capacity, "100"))
        lot.round(a=a, b=b, c="9")
        lot.round(a="5.00", b="5.00", c="5.02")
        return lot.awards[0]

    assert (awards("200"), awards("199")) == (("a", "200", "5.01"), ("a", "199", "5.02"))


def test_a_supplier_in_another_currency_sees_asks_in_it_and_never_its_adjustment():
    terms = {"b": SupplierTerms(currency="JPY", adjustment={"percent": "25"})}
    lot = Lot("ab", terms, exchange_rates={"JPY": "0.008"}, lot={"increment": "5"})
    lot.round(a="100", b="11000")
    # 11,000 JPY counts as 110.00 EUR, so the target is a price of 105.00.
    assert (lot.asks, lot.sees("b").currency) == ({"b": "10500"}, "JPY")
    plain = Lot("ab", {"b": SupplierTerms(currency="JPY")}, exchange_rates={"JPY": "0.008"})
    assert plain.sees("b").clock == lot.sees("b").clock
    with pytest.raises(Refusal, match="more decimals"):
        lot.check("b", "10600.5")


def test_a_latecomer_quotes_in_its_first_round_unless_that_is_the_last():
    lot = Lot("ab", max_rounds=3, show_rank=True)
    lot.round(a="100", b="100")
    lot.state = lot.auction.admit(lot.state, "c")
    assert [lot.sees(each).phase for each in "ac"] == ["stay_or_stop", "quote"]
    lot.round(a="stay", b="stay", c="60")
    assert [lot.sees(each).rank for each in "abc"] == [2, 3, 1]
    assert lot.auction.admit(lot.state, "d") == lot.state


@pytest.mark.parametrize(
    ("rounds", "supplier", "answer", "code", "message"),
    [
        (0, "a", "stay", "wrong_status", "asks for your quote"),
        (0, "a", "0", "jump_unconfirmed", "offers the item for 0"),
        (0, "a", {"prices": price("9"), "capacity": "120"}, "illegal_bid", "goes whole"),
        (0, "a", {"prices": price("9"), "discount": "1"}, "illegal_bid", "no use"),
        (0, "a", {"prices": price("9"), "currency": "USD"}, "invalid_request", "you bid in EUR"),
        (1, "a", "stay", "wrong_status", "need not answer"),
        (1, "b", {"prices": price("9")}, "wrong_status", "quote is fixed"),
        (1, "b", "200.01", "illegal_bid", "above your standing price"),
        (1, "b", "169.99", "illegal_bid", "under your ask of 170.00"),
        (2, "b", "stay", "wrong_status", "last round"),
        (2, "b", "17", "jump_unconfirmed", "missing digit"),
        (2, "c", "17", "supplier_out", "still stands"),
    ],
)
def test_a_move_that_does_not_fit_is_refused_with_its_fix(rounds, supplier, answer, code, message):
    lot = Lot(max_rounds=3)
    for answers in [{"a": "100", "b": "200", "c": "300"}, {"b": "stay"}][:rounds]:
        lot.round(**answers)
    with pytest.raises(Refusal, match=message) as refused:
        lot.check(supplier, answer)
    assert refused.value.code == code


@pytest.mark.parametrize(
    ("lot", "rfq", "terms", "message"),
    [
        ({"attributes": [DOCK]}, {}, {}, "all optional"),
        (
            {"attributes": [{"name": "a", "levels": [{"name": "x"}, {"name": "y"}]}]},
            {},
            {},
            "value: is missing",
        ),
        (
            {"attributes": [{"name": "a", "levels": [{"name": "x", "opening_price": "9"}]}]},
            {},
            {},
            "no use in a clock",
        ),
        ({"max_share": "0.5"}, {}, {}, "not split"),
        ({"split": True, "max_share": "0.001"}, {}, {}, "less than 1 EA"),
        (
            {"mechanism": "sealed", "attributes": [item("9")], "split": True},
            {},
            {},
            "split: has no use",
        ),
        (
            {"mechanism": "sealed", "attributes": [item("9")]},
            {"show_rank": True},
            {},
            "without a clock lot",
        ),
        (
            {"mechanism": "sealed", "attributes": [item("9")]},
            {},
            {"adjustment": {"percent": "2"}},
            "every lot",
        ),
        ({}, {}, {"currency": "GBP"}, "GBP has no rate"),
        ({}, {}, {"adjustment": {"amount": "2", "lots": ["glove"]}}, "is not a lot"),
    ],
)
def test_a_setting_that_would_have_no_effect_is_refused(lot, rfq, terms, message):
    spec = RfqSpec.model_validate(clock_scenario({}, lot=lot, **rfq)["rfq"])
    with pytest.raises(Refusal, match=message):
        auctions_of(spec)
        check_settings(spec, {"a": SupplierTerms(**terms)})


@pytest.mark.parametrize(
    ("rfq", "codes"),
    [
        ({}, ["paid_more_than_bid", "no_reserve"]),
        ({"hold_orders": True, "pricing": "own_price"}, ["own_price"]),
        ({"hold_orders": True, "max_rounds": 1, "first_round_seconds": 86400}, []),
        (
            {"hold_orders": True, "first_round_seconds": 86400},
            ["paid_more_than_bid", "rounds_start_unannounced"],
        ),
    ],
)
def test_the_buyer_is_told_how_a_clock_lot_sets_its_price(rfq, codes):
    [advice] = advise_rfq(RfqSpec.model_validate(clock_scenario({}, **rfq)["rfq"]))
    assert [each.code for each in advice.warnings] == codes


@pytest.mark.parametrize("mechanism", ["additive", "bundle", "sealed", "clock"])
@pytest.mark.parametrize("phase", [None, "sealed", "final_offer"])
def test_under_an_unknown_rules_version_nothing_is_decided(mechanism, phase):
    [auction] = auctions_of(
        RfqSpec.model_validate(
            scenario(lot={"mechanism": mechanism, "attributes": [item("9")]})["rfq"]
        )
    )
    terms, known = auction.terms, auction.open(["a", "b"])
    state = replace(known, rules_version=99, phase=phase or known.phase)
    for step in (
        lambda: engine.open_lot(terms, ["a"], 99),
        lambda: engine.admit(state, "c"),
        lambda: engine.exclude(state, "a"),
        lambda: engine.restart(terms, state, ["a"]),
        lambda: engine.check_bid(terms, state, "a", engine.Bid({0: 1})),
        lambda: engine.close_round(terms, state, {}),
        lambda: check_move(auction, state, "a", LeaveRequest(round=1)),
    ):
        with pytest.raises(LookupError, match="version 99"):
            step()
