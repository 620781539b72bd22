"""All that an ERP sends is carried, or is listed as not imported."""

import base64
from datetime import date
from decimal import Decimal

import pytest

from attribid_formats import cxml, ubl
from attribid_formats.requisitions import AttachedFile, digest
from attribid_schemas.problems import Refusal
from tests.formats.official import assert_valid_cxml
from tests.formats.samples import details
from tests.formats.samples.details import CXML_DETAILS, DRAWING, MULTIPART, multipart
from tests.formats.samples.documents import edited

GLOVES = 'lineNumber="20" quantity="40"'
INFORMATION = {GLOVES: f'{GLOVES} serviceLineType="information"'}
FILES = (AttachedFile("drawing.pdf", DRAWING),)
#: Computed by release 0.1.0 from the same files.
CXML_DIGEST = "8c09d5043d59d462aedb458ad7fa6a2eff8fbe98cd3e9cc4f464613413f34770"
SERVICE_DIGEST = "45c86bbbfc496f434da3731cd472e220e8fe22103c351ec5a6343275ff3fb0bb"
UBL_DIGEST = "aa90c72a252af280942bd31e7939ced24c64fe71a5c6682a638ac9df0d2f5d7a"
TERMS_DIGEST = "42e8dde68fc071fab4f7e42fc8e93be9ffc0b515a0e2957ff8872220fd3f7359"


def read(name, changes=None):
    data = edited(name, changes)
    return ubl.read_request(data) if "ubl" in name else cxml.read_envelope(data).requisition()


def read_with_file(changes=None, **options):
    body = multipart(edited("cxml-request.xml", CXML_DETAILS | (changes or {})), **options)
    return cxml.read_envelope(body, MULTIPART).requisition()


def told(requisition):
    return "\n".join(map(str, requisition.not_carried))


def test_a_service_line_keeps_the_date_heading_and_comment_of_its_group():
    [line] = read("cxml-service-lines.xml").lines
    assert (line.title, line.delivery_date) == ("Labour", date(2027, 3, 1))
    assert line.description == "Part of: Repaint hall B\nNote: Night work only"


def test_groups_that_contain_each_other_do_not_loop():
    looped = {'lineNumber="00010"': 'lineNumber="00010" parentLineNumber="10"'}
    assert read("cxml-service-lines.xml", looped).lines == read("cxml-service-lines.xml").lines


def test_the_incoterm_dimension_drawing_and_optional_flag_are_carried():
    found = read("ubl-terms.xml", details.UBL_DRAWING)
    assert (found.delivery.incoterm, found.files) == ("DDP", FILES)
    assert found.lines[0].description.splitlines() == [
        *("The buyer's request marked this line as optional.", "Length: 900 mm"),
        *("Document: DRW-77", "Attached file: drawing.pdf"),
    ]


def test_a_document_of_which_all_is_carried_lists_nothing():
    assert read("ubl-request.xml").not_carried == read_with_file().not_carried == ()


def test_unknown_elements_and_attributes_are_listed_once_and_without_their_content():
    found = read(
        "cxml-request.xml",
        {
            "</ItemDetail>": '</ItemDetail><Tax><Money currency="EUR">secret</Money></Tax>',
            "<Request>": '<Request deploymentMode="test">',
        },
    )
    assert told(found).splitlines() == [
        "Request/@deploymentMode: line 15: was not imported",
        "Request/QuoteRequest/QuoteItemOut[1]/Tax: line 42: was not imported (and 1 more like it)",
    ]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"JVBER": "%VBER"}, "is not valid base64"),
        ({">true<": ">ja<"}, "neither true nor false"),
        ({">DDP<": f">{'D' * 101}<"}, "DeliveryTerms: line 7: was not imported"),
        ({"DRW-77</": f"{'x' * 9990}</"}, "over 10000 characters"),
    ],
)
def test_a_detail_that_cannot_be_used_is_listed_and_does_not_refuse_the_request(changes, words):
    assert words in told(read("ubl-terms.xml", details.UBL_DRAWING | changes))


def test_a_line_has_its_own_address_and_the_terms_of_the_header():
    own = {"</cbc:Quantity>": f"</cbc:Quantity><cac:Delivery>{details.UBL_ADDRESS}</cac:Delivery>"}
    assert str(read("ubl-terms.xml", own).lines[0].delivery) == "Kaistraße 4, 24114 Kiel, DE; DDP"


def test_cxml_carries_the_address_the_terms_and_a_file():
    assert_valid_cxml(edited("cxml-request.xml", CXML_DETAILS))
    found = read_with_file()
    assert [line.delivery for line in found.lines] == [details.TO_THE_DOCK] * 2
    assert (found.payment_terms, found.files) == ("Within 30 days\nCode Z30", FILES)


@pytest.mark.parametrize(
    "options",
    [
        {"newline": b"\n"},
        {"file": base64.encodebytes(DRAWING), "headers": "Content-Transfer-Encoding: BASE64"},
    ],
)
def test_a_file_keeps_every_byte_however_it_is_sent(options):
    assert read_with_file(**options).files == FILES


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"<Attachment>": '<Attachment visibility="internal">'}, "it is internal"),
        ({"cid:drawing": "cid:other"}, "no MIME part with this Content-ID"),
        ({"cid:drawing%40": "https://"}, "no Attachment in the document refers to it"),
    ],
)
def test_a_file_that_suppliers_do_not_get_is_listed(changes, words):
    found = read_with_file(changes)
    assert (found.files, words in told(found)) == ((), True)


def test_a_multipart_file_is_read_without_its_content_type_and_with_a_byte_order_mark():
    body = b"\xef\xbb\xbf--b\r\n\r\n" + edited("cxml-request.xml") + b"\r\n--b--"
    assert cxml.read_envelope(body).requisition() == read("cxml-request.xml")


def test_a_web_address_is_shown_as_text():
    found = read_with_file({"cid:drawing%40": "https://"})
    assert found.description == "Document: https://harbour.example"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b"--b 1--", b"", "closing boundary"),
        (b"<request>", b"<other>", "`start` names"),
        (b"<drawing@harbour.example>", b"<request>", "the same Content-ID"),
        (b"A preamble", b"--b 1\r\n\r\n" * 100, "over 100 parts"),
        (b"Content-Type: text/xml", b"Content-Transfer-Encoding: base64", "not valid base64"),
    ],
)
def test_a_broken_multipart_body_is_refused(old, new, words):
    with pytest.raises(Refusal, match=words):
        cxml.read_envelope(multipart(edited("cxml-request.xml")).replace(old, new), MULTIPART)


@pytest.mark.parametrize(
    ("money", "amount"), [("1,234", "1234"), ("1,234,567", "1234567"), ("1,234.5", "1234.5")]
)
def test_commas_in_money_separate_thousands(money, amount):
    found = read("cxml-request.xml", {">1.35<": f">{money}<"})
    assert found.lines[0].target_price == Decimal(amount)
    assert ("was read as 1234" in told(found)) == (money == "1,234")


@pytest.mark.parametrize("money", ["1,35", "0,125", "1.234,50", "12,34,567"])
def test_a_decimal_comma_in_money_is_refused(money):
    with pytest.raises(Refusal, match="is not a number"):
        read("cxml-request.xml", {">1.35<": f">{money}<"})


def test_an_information_line_is_text_and_not_a_lot():
    found = read("cxml-request.xml", INFORMATION | {'"40"': '"0"'})
    assert ([line.id for line in found.lines], found.description) == (["10"], "Information: Gloves")
    assert "is an information line" in told(found)
    below = read("cxml-request.xml", INFORMATION | {'"40"': '"0" parentLineNumber="010"'})
    assert (below.lines[0].description, below.description) == (
        "Zinc plated\nInformation: Gloves",
        None,
    )


@pytest.mark.parametrize(
    ("stated", "quantity", "shown", "listed"),
    [
        ('quantity="0" serviceLineType="blanket"', 1, "lump sum", False),
        ('quantity="4" serviceLineType="contingency"', 4, "may not be needed", True),
        ('quantity="4" serviceLineType="openquantity"', 4, "", True),
    ],
)
def test_the_other_types_of_service_line_are_lots(stated, quantity, shown, listed):
    found = read("cxml-request.xml", {'quantity="40"': stated})
    assert (found.lines[1].quantity, "@serviceLineType" in told(found)) == (quantity, listed)
    assert shown in (found.lines[1].description or "")


def test_the_buyers_name_comes_from_its_contact_and_never_from_its_id():
    contact = '<Correspondent><Contact><Name xml:lang="en">Harbour</Name></Contact></Correspondent>'
    assert read("cxml-request.xml").buyer.name == ""
    assert read("cxml-request.xml", {"</From>": f"{contact}</From>"}).buyer.name == "Harbour"


@pytest.mark.parametrize(
    ("name", "changes", "released"),
    [
        ("cxml-request.xml", None, CXML_DIGEST),
        ("cxml-request.xml", INFORMATION, CXML_DIGEST),
        ("cxml-service-lines.xml", None, SERVICE_DIGEST),
        ("ubl-request.xml", None, UBL_DIGEST),
        ("ubl-terms.xml", None, TERMS_DIGEST),
    ],
)
def test_the_digest_of_the_first_release_is_still_computed(name, changes, released):
    assert read(name, changes).basic_digest.hex() == released


def test_another_address_or_file_is_other_content():
    others = [read_with_file(), read_with_file(file=b"2"), read_with_file({"Kiel": "Bonn"})]
    assert len({digest(each) for each in others}) == 3
