from decimal import Decimal

import pytest

from attribid_schemas import BidRequest, Refusal, RfqSpec, Scenario, limits
from attribid_schemas.money import line_total
from attribid_schemas.reading import load_json, validate
from tests.market import scenario


def price_of(literal):
    body = b'{"round": 1, "prices": {"a": {"b": %s}}}' % literal.encode()
    return validate(BidRequest, load_json(body)).prices["a"]["b"]


@pytest.mark.parametrize(
    ("literal", "written"),
    [
        ("19.99", "19.99"),
        ('"19.99"', "19.99"),
        ("999999999999.999999", "999999999999.999999"),
        ("1e3", "1000"),
        ("0e-20", "0.000000"),
        ("-0.0", "0.0"),
        ('"1.50000000"', "1.500000"),
    ],
)
def test_an_amount_is_read_digit_for_digit(literal, written):
    assert str(price_of(literal)) == written


@pytest.mark.parametrize(
    ("literal", "cause"),
    [
        ("NaN", "not an amount"),
        ('"NaN"', "not an amount"),
        ("Infinity", "not an amount"),
        ("1e400", "too large"),
        ("1e-400", "too many decimals"),
        ("1e999999999", "too large"),
        ("-5", "negative"),
        ('"1,234"', "separators"),
        ('"EUR 12.50"', "no currency"),
        ('"١٢"', "not an amount"),
        ('"12\\n"', "not an amount"),
        ("true", "not an amount"),
        ("null", "not an amount"),
    ],
)
def test_what_is_no_amount_is_refused_by_name(literal, cause):
    with pytest.raises(Refusal) as refusal:
        price_of(literal)
    [error] = refusal.value.errors
    assert error.field == "prices.a.b"
    assert cause in error.message


def test_a_float_is_taken_only_if_it_is_what_was_typed():
    assert BidRequest(round=1, discount=19.99).discount == Decimal("19.99")
    with pytest.raises(ValueError, match="not exact"):
        BidRequest(round=1, discount=0.1 + 0.2)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_gives_the_same_document(encoding):
    assert load_json('{"Größe": "納期"}'.encode(encoding)) == {"Größe": "納期"}


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b'{"a": 1,\n"a": 2}', "a: appears twice"),
        (b'{\n"a": }', "line 2, column 6"),
        ('{\n"Größe": 1}'.encode("cp1252"), "Line 2 is not UTF-8"),
        (b"[" * 100_000, "nested deeper"),
        (b"[" * (limits.NESTING_DEPTH + 1) + b"]" * (limits.NESTING_DEPTH + 1), "nested deeper"),
        (b"1" * 5000, "too long"),
        (b"1e99999999999999999999999", "too long"),
        (b'{"\\ud800": 1}', "not valid Unicode"),
        (b"", "line 1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unreadable_json_is_refused_with_its_cause(data, cause):
    with pytest.raises(Refusal, match=cause):
        load_json(data)


def test_every_field_at_fault_is_listed():
    document = scenario(currency="usd", opens_at="2027-01-01T09:00:00", titel="x")
    document["suppliers"][1]["costs"]["car"]["speed"]["fast"] = "-1"
    with pytest.raises(Refusal) as refusal:
        validate(Scenario, document)
    assert {error.field for error in refusal.value.errors} == {
        "rfq.currency",
        "rfq.opens_at",
        "rfq.titel",
        "suppliers[1].costs.car.speed.fast",
    }


def test_names_that_look_the_same_cannot_both_be_used():
    levels = [{"name": "Gr\u00f6\u00dfe", "value": 1}, {"name": "Gro\u0308\u00dfe", "value": 1}]
    document = scenario(lot={"attributes": [{"name": "a", "levels": levels}]})
    with pytest.raises(Refusal, match=r"attributes\[0\].levels\[1\]: .* listed twice"):
        validate(RfqSpec, document["rfq"])


@pytest.mark.parametrize(
    ("price", "quantity", "basis", "decimals", "total"),
    [
        ("0.0135", "250000", 1, 2, "3375.00"),
        ("0.005", "1", 1, 2, "0.01"),
        ("12.5", "3", 1, 0, "38"),
        ("4.35", "150", 100, 3, "6.525"),
        ("999999999999.99", "999999999999.999999", 1, 2, "999999999999989999000000.00"),
    ],
)
def test_a_total_is_rounded_once_and_half_up(price, quantity, basis, decimals, total):
    assert str(line_total(Decimal(price), Decimal(quantity), basis, decimals)) == total
