from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from attribid_formats.requisitions import Requisition, RequisitionLine
from attribid_formats.ubl import read_request
from attribid_schemas import limits
from attribid_schemas.problems import Code, Refusal
from tests.formats.official import assert_valid_ubl_request, official_sample
from tests.formats.samples.documents import BUYER, SUPPLIER, edited

ID = "<cbc:ID>PR-2027/14</cbc:ID>"
CURRENCY = "<cbc:PricingCurrencyCode>EUR</cbc:PricingCurrencyCode>"
BASE = '<cbc:BaseQuantity unitCode="EA">100</cbc:BaseQuantity>'
DUE = "<cbc:SubmissionDueDate>2027-02-10</cbc:SubmissionDueDate>"
END = "</RequestForQuotation>"


def read(changes=None, currency=None):
    return read_request(edited("ubl-request.xml", changes), currency)


def test_the_sample_is_valid_ubl():
    assert_valid_ubl_request(edited("ubl-request.xml"))


def test_a_request_becomes_a_requisition():
    screws = RequisitionLine(
        id="10",
        quantity=Decimal(250_000),
        price_basis=100,
        target_price=Decimal("1.35"),
        title="Screw, Größe 4",
        description="Zinc plated",
        item_code="SCR-4",
        categories=("31161502", "31161500", "31160000", "31000000"),
        delivery_date=date(2027, 3, 1),
        category_scheme="UNSPSC",
    )
    gloves = RequisitionLine(
        id="20",
        quantity=Decimal(40),
        unit="PK",
        title="Gloves",
        description="Pack size: 12\nMaterial: nitrile",
        delivery_date=date(2027, 4, 1),
    )
    assert read() == Requisition(
        reference="PR-2027/14",
        title="Workshop supplies",
        currency="EUR",
        lines=(screws, gloves),
        suppliers=(SUPPLIER,),
        buyer=BUYER,
        due_at=datetime(2027, 2, 10, 22, 59, 59, tzinfo=UTC),
    )


def test_the_oasis_example_is_read():
    found = read_request(official_sample("ubl/examples/UBL-RequestForQuotation-2.1-Example.xml"))
    assert (found.reference, found.currency) == ("G867B", "DKK")
    assert [(line.id, line.quantity) for line in found.lines] == [(id, 35) for id in "1234"]
    assert found.lines[0].item_code == "DELL1052665"
    assert (found.buyer.id, found.suppliers[0].id) == ("5798000416604", "LEV00123")


def test_version_2_0_has_an_originator_and_no_currency_or_due_date():
    changes = {">2.1<": ">2.0<", CURRENCY: "", DUE: "", "BuyerCustomer": "OriginatorCustomer"}
    found = read(changes)
    assert (found.currency, found.buyer, found.due_at) == ("EUR", BUYER, None)


def test_without_an_id_the_uuid_is_the_reference():
    assert read({ID: "<cbc:UUID>u-1</cbc:UUID>"}).reference == "u-1"


def test_without_either_the_reference_follows_the_content_and_not_its_spelling():
    plain = read({ID: ""})
    assert read({ID: "", "cbc": "ns7", "cac": "x", "\n  ": "\r\n\t"}) == plain
    assert read({ID: "", ">40<": ">41<"}).reference != plain.reference


def test_a_missing_currency_can_be_supplied():
    changes = {CURRENCY: "", ' currencyID="EUR"': ""}
    assert read(changes, "jpy").currency == "JPY"
    with pytest.raises(Refusal, match=r"\?currency=EUR"):
        read(changes)


@pytest.mark.parametrize(("supplied", "words"), [("USD", "EUR, but USD"), ("EURO", "ISO 4217")])
def test_a_supplied_currency_must_exist_and_agree_with_the_document(supplied, words):
    with pytest.raises(Refusal, match=words):
        read(currency=supplied)


@pytest.mark.parametrize(
    ("changes", "hour"), [({"02-10<": "02-10+09:00<"}, 14), ({}, 22), ({"00+01:00<": "00<"}, 23)]
)
def test_the_due_day_ends_at_its_own_offset_else_the_senders_else_in_utc(changes, hour):
    assert read(changes).due_at == datetime(2027, 2, 10, hour, 59, 59, tzinfo=UTC)


@pytest.mark.parametrize(
    ("base", "price", "basis"),
    [
        ("", "1.35", 1),
        ('<cbc:BaseQuantity unitCode="C62">100.00</cbc:BaseQuantity>', "1.35", 100),
        ("<cbc:BaseQuantity>0.5</cbc:BaseQuantity>", "2.70", 1),
        (
            '<cbc:BaseQuantity unitCode="KGM">1</cbc:BaseQuantity>'
            "<cbc:OrderableUnitFactorRate>0.004</cbc:OrderableUnitFactorRate>",
            "1.35",
            250,
        ),
    ],
)
def test_a_price_is_restated_exactly_for_a_whole_number_of_ordered_units(base, price, basis):
    line = read({BASE: base}).lines[0]
    assert (line.target_price, line.price_basis) == (Decimal(price), basis)


def test_a_long_name_is_cut_for_the_title_and_kept_in_the_description():
    name = "x" * 400
    line = read({"Gloves": name}).lines[1]
    assert len(line.title) == limits.TITLE_CHARACTERS
    assert line.description.startswith(name)


def test_the_parts_of_a_line_are_listed_in_its_description():
    part = "<cac:SubLineItem><cbc:ID>clip</cbc:ID><cbc:Quantity>2</cbc:Quantity></cac:SubLineItem>"
    line = read({"</cac:Item>": f"</cac:Item>{part}"}).lines[0]
    assert line.description == "Zinc plated\nIncludes: 2 clip"


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({">40<": ">0<"}, "Line[2]/LineItem/Quantity", "line 50: must be more than 0"),
        ({">40<": "><"}, "Line[2]/LineItem", "line 48: has no Quantity"),
        ({">20<": ">10<"}, "Line[2]", 'line 47: has the id "10"'),
        ({">20<": ">..<"}, "LineItem/ID", "choose another id"),
        ({"PR-2027/14": "x" * 101}, "ID", "at most 100"),
        ({ID: ID * 2}, "ID[2]", "twice"),
        ({'ID="EUR"': 'ID="USD"'}, "PriceAmount/@currencyID", "line 34: is USD"),
        ({'"EA">100<': '"KGM">100<'}, "BaseQuantity", "state it in EA"),
        ({">100<": ">2000000<"}, "BaseQuantity", "over 1000000"),
        ({"Zinc plated": "x" * 10_001}, "Description", "at most 10000"),
        ({"sales@": "sales at "}, "ElectronicMail", "not an email address"),
        ({"RequestForQuotationLine": "Other"}, "RequestForQuotation", "add one for each item"),
        ({"RequestForQuotation": "Order"}, "Order", "not a UBL RequestForQuotation"),
        ({"Quotation-2": "Quotation-9"}, "RequestForQuotation", "namespace"),
        ({END: "<cac:RequestForQuotationLine/>" * 499 + END}, "Line[501]", "limit of 500"),
    ],
)
def test_a_fault_is_refused_with_its_element_and_line(changes, field, words):
    with pytest.raises(Refusal) as caught:
        read(changes)
    assert caught.value.code is Code.INVALID_REQUEST
    assert caught.value.errors[0].field.endswith(field)
    assert words in caught.value.detail
