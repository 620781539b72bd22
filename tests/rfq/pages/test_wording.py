"""The console's wording of the engine's sentences."""

from decimal import Decimal

from attribid_rfq.pages.totals import price
from attribid_rfq.pages.wording import same_amounts


def test_amounts_in_a_sentence_are_written_like_the_pages_others_and_names_are_kept():
    sentence = "1,001 Parts quoted 1,045.00 EUR, and 12,345,678.1234 for lots 1, 2."
    written = same_amounts(sentence, ["1,001 Parts", "Acme"]).replace("\u202f", "_")
    assert written == "1,001 Parts quoted 1_045.00 EUR, and 12_345_678.1234 for lots 1, 2."


def test_a_price_has_at_least_its_currencys_decimals():
    shown = [price(Decimal(each), "EUR") for each in ("6.4", "42", "0.0135")]
    assert shown == ["6.40", "42.00", "0.0135"]
