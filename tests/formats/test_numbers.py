"""Numbers as people type them."""

from decimal import Decimal

import pytest

from attribid_formats.numbers import UnreadableNumber, decimal_mark_of, read_number, write_number


@pytest.mark.parametrize("mark", [None, ".", ","])
@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("4 080 000", "4080000"),
        ("4'080'000", "4080000"),
        ("4\u2019080\u2019000.50", "4080000.50"),
        ("4\u00a0080\u202f000", "4080000"),
        ("4.080.000", "4080000"),
        ("1.234,50", "1234.50"),
        ("1,234.50", "1234.50"),
        ("1 234,567", "1234.567"),
        ("12,34,567.5", "1234567.5"),
        ("12,5", "12.5"),
        ("0,135", "0.135"),
        ("0.0135", "0.0135"),
        (".5", "0.5"),
        ("€ 12.50", "12.50"),
        ("12,50\u00a0€", "12.50"),
        ("eur12", "12"),
        ("12,- €", "12"),
        (" +7 ", "7"),
        ("\uff11\uff12\uff0e\uff15", "12.5"),
    ],
)
def test_a_number_with_one_meaning_is_read_whatever_the_locale(text, meant, mark):
    assert str(read_number(text, currency="EUR", decimal_mark=mark)) == meant


@pytest.mark.parametrize(("text", "point", "other"), [("1,234", ",", "."), ("1.234", ".", ",")])
def test_only_a_decimal_mark_settles_three_digits_after_one_separator(text, point, other):
    with pytest.raises(UnreadableNumber, match=r"1234 or 1\.234"):
        read_number(text)
    assert read_number(text, decimal_mark=point) == Decimal("1.234")
    assert read_number(text, decimal_mark=other) == 1234


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" ", "empty"),
        ("-5", "negative"),
        ("5-", "negative"),
        ("(5.00)", "negative"),
        ("\u22125", "negative"),
        ("NaN", "not a number"),
        ("Infinity", "not a number"),
        ("1e400", "exponent"),
        ("12k", "not a number"),
        ("12%", "not a number"),
        ("12²", "not a number"),
        ("1_000", "not a number"),
        ("12 50", "out of place"),
        ("1,2,3", "out of place"),
        ("1.234.56", "out of place"),
        ("1.234,567.8", "out of place"),
        ("01.03.2027", "out of place"),
        ("$12", r"marked \$, but amounts here are in EUR"),
        ("12 CHF", "marked CHF"),
        ("9" * 200, "too long"),
    ],
)
def test_what_is_no_certain_amount_is_refused_by_its_cause(text, cause):
    with pytest.raises(UnreadableNumber, match=cause):
        read_number(text, currency="EUR")


def test_a_shared_sign_is_read_in_each_of_its_currencies():
    assert read_number("$5", currency="CAD") == read_number("Fr.5", currency="CHF") == 5
    with pytest.raises(UnreadableNumber, match="marked USD"):
        read_number("$5 USD", currency="CAD")


@pytest.mark.parametrize("amount", ["1.234", "1E+3", "0.000001", "1234.50", "0"])
@pytest.mark.parametrize("mark", [None, ".", ","])
def test_a_written_number_reads_back_in_any_locale(amount, mark):
    assert read_number(write_number(Decimal(amount)), decimal_mark=mark) == Decimal(amount)


@pytest.mark.parametrize(
    ("header", "mark"),
    [
        ("de-DE,de;q=0.9,en;q=0.8", ","),
        ("de-CH", "."),
        ("en;q=0.5, fr", ","),
        ("zz, en-US", "."),
        ("de;q=0", None),
        ("*", None),
        ("", None),
    ],
)
def test_the_preferred_language_gives_the_decimal_mark(header, mark):
    assert decimal_mark_of(header) == mark
