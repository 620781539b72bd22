"""From the buyer's description of a lot to its terms and its totals."""

import itertools
from decimal import Decimal

import pytest

from attribid_engine import Award
from attribid_engine.wire import Auction
from attribid_schemas.problems import Refusal
from tests.engine.floor import auction_of, lot

VALUES = {"speed": {"fast": 100, "slow": 60}, "color?": {"red": 50}}
BARE = {"speed": {"fast": None, "slow": None}, "color?": {"red": None}}
FAST = {"levels": {"speed": "fast"}, "value": 100}


def listed(*bundles, values=BARE, mechanism="bundle"):
    return lot(values, mechanism=mechanism, bundles=list(bundles))


def grid(attributes, levels, **fields):
    return lot({f"a{a}": {f"k{k}": 1 for k in range(levels)} for a in range(attributes)}, **fields)


def faults_of(spec, **fields):
    with pytest.raises(Refusal) as caught:
        auction_of(spec, **fields)
    return {error.field: error.message for error in caught.value.errors}


@pytest.mark.parametrize(
    ("spec", "field", "fix"),
    [
        (lot(BARE), ".attributes[0].levels[0].value", "is missing"),
        (lot({"x": {"k": "1.5"}}), ".attributes[0].levels[0].value", "steps of 1"),
        (lot(VALUES, increment="0.5"), ".increment", "steps of 1"),
        (lot({"x": {"k": 10**12 - 20}}), "", "12 digits"),
        (lot({"x": {"k": 6 * 10**11}, "y": {"k": 6 * 10**11}}), "", "12 digits"),
        (listed(FAST, mechanism="additive"), ".bundles", '"bundle"'),
        (listed(FAST, values=VALUES), ".attributes[0].levels[0].value", "on the bundles"),
        (listed(FAST, FAST), ".bundles[1].levels", "repeats bundles[0]"),
        (listed(FAST | {"value": None}), ".bundles[0].value", "is missing"),
        (listed(FAST | {"opening_price": 99}), ".bundles[0].opening_price", "give 100 or more"),
        (listed(FAST | {"levels": {"color": "red"}}), ".bundles[0].levels", 'lacks "speed"'),
        (listed(FAST | {"levels": {"speed": "warp"}}), ".bundles[0].levels", '"fast", "slow"'),
    ],
)
def test_a_lot_that_cannot_run_is_refused_with_its_field_and_its_fix(spec, field, fix):
    [(found, message)] = faults_of(spec).items()
    assert found == f"lots[0]{field}"
    assert fix in message


def test_every_faulty_lot_is_named_at_once():
    specs = [lot(BARE), lot(VALUES), lot(VALUES, increment="0.5")]
    faults = faults_of({}, lots=[{"id": f"l{n}", **spec} for n, spec in enumerate(specs)])
    assert list(faults) == ["lots[0].attributes[0].levels[0].value", "lots[2].increment"]


@pytest.mark.parametrize(("attributes", "levels"), [(14, 2), (20, 100)])
def test_too_many_bundles_are_refused_without_being_listed(monkeypatch, attributes, levels):
    spec = grid(attributes, levels, mechanism="bundle")
    with monkeypatch.context() as patch:
        patch.delattr(itertools, "product")
        message = faults_of(spec)["lots[0].attributes"]
    assert f"{levels**attributes:,} bundles" in message
    assert '"additive"' in message


def test_ten_thousand_bundles_are_accepted():
    assert len(auction_of(grid(4, 10, mechanism="bundle")).terms.values) == 10_000


def test_an_rfq_with_too_many_prices_in_all_is_refused(monkeypatch):
    monkeypatch.setattr("attribid_schemas.limits.PRICES_PER_RFQ", 5)
    faults = faults_of({}, lots=[{"id": name, **lot(VALUES)} for name in "ab"])
    assert "split the RFQ" in faults["lots"]


def test_asks_open_an_increment_above_the_highest_value_unless_given():
    spec = lot(VALUES)
    assert auction_of(spec).terms.opening_asks == (110, 110, 60)
    spec["attributes"][0]["levels"][1]["opening_price"] = 75
    assert auction_of(spec).terms.opening_asks == (110, 75, 60)


def test_without_a_list_every_combination_is_a_bundle_at_the_sum_of_its_values():
    auction = auction_of(lot(VALUES, mechanism="bundle"))
    names = ["+".join(label.values()) for label in auction.catalogue.labels]
    values = {"fast+red": 150, "fast": 100, "slow+red": 110, "slow": 60}
    assert dict(zip(names, auction.terms.values, strict=True)) == values
    assert auction.terms.opening_asks == (160,) * 4


def test_a_combination_opens_at_the_sum_of_its_levels_opening_prices_if_each_has_one():
    spec = lot(VALUES, mechanism="bundle")
    spec["attributes"][0]["levels"][0]["opening_price"] = 300
    spec["attributes"][1]["levels"][0]["opening_price"] = 70
    assert auction_of(spec).terms.opening_asks == (370, 300, 160, 160)


@pytest.mark.parametrize(("mechanism", "increment"), [("additive", "0.50"), ("bundle", "1.00")])
def test_the_default_increment_keeps_the_error_within_two_percent(mechanism, increment):
    auction = auction_of(lot(VALUES, mechanism=mechanism, increment=None, price_decimals=None))
    assert str(auction.spec.increment) == increment
    assert Auction(auction.spec, "USD").terms == auction.terms


def test_a_lot_takes_the_rfqs_defaults_only_where_it_states_none():
    defaults = {"price_decimals": 4, "max_rounds": 7}
    unset = auction_of(lot(VALUES, price_decimals=None), **defaults).terms
    stated = auction_of(lot(VALUES, max_rounds=3), **defaults).terms
    assert (unset.decimals, unset.max_rounds, stated.decimals, stated.max_rounds) == (4, 7, 0, 3)


@pytest.mark.parametrize(
    ("currency", "fields", "units", "price", "total"),
    [
        ("JPY", {"quantity": 3}, 1250, "1250", "3750"),
        ("JPY", {"quantity": 5, "price_decimals": 2}, 1250, "12.50", "63"),
        ("KWD", {"quantity": "2.5"}, 1001, "1.001", "2.503"),
        ("USD", {"quantity": 1000, "price_decimals": 6}, 12345, "0.012345", "12.35"),
        ("EUR", {"quantity": 250, "price_basis": 100}, 1999, "19.99", "49.98"),
        (
            "USD",
            {"quantity": 10**11 + 1},
            10**13 + 1,
            "100000000000.01",
            f"{10**22 + 10**11 + 10**9}.01",
        ),
    ],
)
def test_a_total_is_rounded_once_to_the_currencys_minor_unit(currency, fields, units, price, total):
    auction = auction_of(lot(VALUES, price_decimals=None) | fields, currency=currency)
    deal = auction.deal(Award("a", (0,), units))
    assert (str(deal.price), str(deal.total)) == (price, total)


def test_a_value_finer_than_the_currency_is_refused_not_rounded():
    spec = lot({"x": {"k": Decimal("99.5")}}, price_decimals=None)
    assert list(faults_of(spec, currency="JPY")) == ["lots[0].attributes[0].levels[0].value"]
