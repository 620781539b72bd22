from datetime import UTC, datetime
from decimal import Decimal

import pytest
from lxml import etree

from attribid_formats.cxml import write_award, write_order, write_response
from tests.formats.official import assert_valid_cxml
from tests.formats.samples.documents import (
    AWKWARD_LEVELS,
    EXACT_AMOUNTS,
    ISSUED_AT,
    bare_line,
    order,
    order_line,
)

either_writer = pytest.mark.parametrize("write", [write_order, write_award])


def select(document, path):
    return etree.fromstring(document, etree.XMLParser(no_network=True)).xpath(path)


@either_writer
@pytest.mark.parametrize(
    "written",
    [order(order_line(levels=AWKWARD_LEVELS)), order(bare_line(), external_reference=None)],
)
def test_a_document_is_valid_cxml_with_or_without_its_optional_fields(write, written):
    assert_valid_cxml(write(written))


@either_writer
def test_the_won_levels_are_characteristics_and_stay_text(write):
    properties = select(write(order(order_line(levels=AWKWARD_LEVELS))), "//Characteristic")
    assert {each.get("domain"): each.get("value") for each in properties} == AWKWARD_LEVELS


@either_writer
def test_the_unit_and_the_price_basis_are_kept(write):
    document = write(order(order_line(unit="PK")))
    assert select(document, "//@quantity") == ["250000", "100"]
    assert select(document, "//UnitOfMeasure/text()") == ["PK", "PK"]


@either_writer
@pytest.mark.parametrize(("currency", "price", "total"), EXACT_AMOUNTS)
def test_amounts_keep_every_digit(write, currency, price, total):
    line = order_line(price=Decimal(price), total=Decimal(total), price_basis=1)
    document = write(order(line, currency=currency))
    assert select(document, "//UnitPrice/Money/text()") == [price]
    totals = select(document, "//Total/Money | //Extrinsic[@name='lineTotal']")
    assert [each.text for each in totals] == [total, total]
    assert set(select(document, "//@currency")) == {currency}


@either_writer
@pytest.mark.parametrize(
    ("lots", "numbers"),
    [(["10", "30"], ["10", "30"]), (["2", "a/b"], ["1", "2"]), (["7", "07"], ["1", "2"])],
)
def test_lines_keep_their_numbers_where_cxml_allows_it(write, lots, numbers):
    document = write(order(*(order_line(lot=lot) for lot in lots)))
    assert select(document, "//@lineNumber") == numbers
    assert select(document, "//Extrinsic[@name='lot']/text()") == lots


@either_writer
def test_a_document_is_dated_by_its_order_and_holds_no_secret(write):
    document = write(order())
    assert select(document, "@timestamp") == ["2027-02-10T16:30:00+00:00"]
    assert document == write(order())
    assert b"SharedSecret" not in document


def test_an_award_names_the_winner_and_the_request_that_it_answers():
    document = write_award(order(), requested_at=datetime(2027, 2, 1, tzinfo=UTC))
    assert select(document, "//@type") == ["award", "award"]
    assert select(document, "//OrganizationID//Identity/text()") == ["V-17"]
    assert select(document, "//QuoteRequestReference/@*") == ["4711", "2027-02-01T00:00:00+00:00"]


def test_a_response_carries_any_message_as_text():
    document = write_response(400, "Bad Request", "<b> \x00", payload_id="p", timestamp=ISSUED_AT)
    [status] = select(document, "Response/Status")
    assert (status.get("code"), status.get("text")) == ("400", "Bad Request")
    assert status.text == "<b> \ufffd"
    assert_valid_cxml(document)
