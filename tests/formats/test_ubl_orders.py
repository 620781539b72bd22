from decimal import Decimal

import pytest
from lxml import etree

from attribid_formats.ubl import write_order
from tests.formats.official import assert_valid_ubl_order
from tests.formats.samples.documents import (
    AWKWARD_LEVELS,
    EXACT_AMOUNTS,
    bare_line,
    order,
    order_line,
)


def found(document, path):
    return etree.fromstring(document).findall(".//{*}" + path.replace("/", "/{*}"))


def texts(document, path):
    return [element.text for element in found(document, path)]


@pytest.mark.parametrize(
    "written",
    [order(order_line(levels=AWKWARD_LEVELS)), order(bare_line(), external_reference=None)],
)
def test_an_order_is_valid_ubl_with_or_without_its_optional_fields(written):
    assert_valid_ubl_order(write_order(written))


def test_an_order_names_its_request_its_parties_and_its_lines():
    document = write_order(order(order_line(), order_line(lot="a/b")))
    assert texts(document, "OriginatorDocumentReference/ID") == ["4711"]
    assert texts(document, "PartyName/Name") == ["Harbour Works", "Müller & Söhne"]
    assert texts(document, "LineItem/ID") == ["10", "a/b"]
    assert texts(document, "EndDate") == ["2027-03-01"] * 2
    assert texts(document, "PayableAmount") == ["6000.00"]


def test_the_won_levels_are_item_properties_and_stay_text():
    document = write_order(order(order_line(levels=AWKWARD_LEVELS)))
    properties = found(document, "AdditionalItemProperty")
    assert {name.text: value.text for name, value in properties} == AWKWARD_LEVELS


def test_the_unit_and_the_price_basis_are_kept():
    document = write_order(order(order_line(unit="PK")))
    quantities = found(document, "Quantity") + found(document, "BaseQuantity")
    stated = [(each.text, each.get("unitCode")) for each in quantities]
    assert stated == [("250000", "PK"), ("100", "PK")]


@pytest.mark.parametrize(("currency", "price", "total"), EXACT_AMOUNTS)
def test_amounts_keep_every_digit(currency, price, total):
    line = order_line(price=Decimal(price), total=Decimal(total), price_basis=1)
    document = write_order(order(line, currency=currency))
    assert texts(document, "PriceAmount") == [price]
    assert texts(document, "LineExtensionAmount") == [total, total]
    assert set(etree.fromstring(document).xpath("//@currencyID")) == {currency}
    assert_valid_ubl_order(document)
