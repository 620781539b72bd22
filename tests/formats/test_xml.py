from decimal import Decimal

import pytest

from attribid_formats.xml import values
from attribid_formats.xml.parsing import DEPTH, MARKUP_ITEMS, parse
from attribid_schemas import limits
from attribid_schemas.problems import Code, Refusal


def declared(encoding, text):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n<a>{text}</a>'


def node(text):
    return parse(f"<a>{text}</a>".encode())


def refusal(data):
    with pytest.raises(Refusal) as caught:
        parse(data)
    return caught.value


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("codec", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_is_recognised_by_its_first_bytes_whatever_is_declared(codec, mark):
    data = (mark + declared("UTF-16", "Größe 納期")).encode(codec)
    assert parse(data).text == "Größe 納期"


@pytest.mark.parametrize(
    ("label", "codec", "text"),
    [
        ("ISO-8859-1", "cp1252", "Größe €"),
        ("windows-1251", "cp1251", "Размер"),
        ("Shift_JIS", "cp932", "納期①"),
        ("IBM500", "cp500", "Größe"),
    ],
)
def test_a_declared_code_page_outranks_the_http_charset(label, codec, text):
    assert parse(declared(label, text).encode(codec), "utf-8").text == text


def test_the_http_charset_counts_where_the_document_names_none():
    assert parse("<a>Größe</a>".encode("cp1252"), "windows-1252").text == "Größe"
    assert parse("<a>Größe</a>".encode("utf-8-sig"), "windows-1252").text == "Größe"


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("<a>\nGröße</a>".encode("cp1252"), "line 2 is not UTF-8"),
        (declared("ISO-8859-1", "Größe").encode(), "'ö' at line 2 is in UTF-8"),
        (declared("klingon", "").encode(), "'klingon'"),
        (declared("base64", "").encode(), "'base64'"),
        (declared("punycode", "").encode(), "'punycode'"),
        (b"", "Send the XML itself"),
        (b'{"title": "x"}', "line 1"),
        (b"<a>\r<b>\r</a>", "line 3"),
        (b"<a>\nR & D</a>", "&amp;"),
        (b"<a>\n<b/>", "Send the whole document"),
        (b"\n<!DOCTYPE a [<!-- ]><a/>", "DOCTYPE at line 2"),
        (b'<!DOCTYPE a><!DOCTYPE a [<!ENTITY e "v">]><a b="&e;"/>', "line 1"),
    ],
)
def test_what_is_not_xml_is_refused_with_its_cause(data, words):
    refused = refusal(data)
    assert refused.code is Code.MALFORMED_BODY
    assert words in refused.detail


def test_blank_lines_before_the_declaration_are_allowed_and_counted():
    root = parse(b"\r\n\r\n" + declared("UTF-8", "x").encode())
    assert "line 4" in root.refusal("is wrong").detail


def test_a_doctype_is_allowed_and_its_dtd_is_not_read(tmp_path):
    dtd = tmp_path / "broken.dtd"
    dtd.write_text("<!not a DTD")
    subset = f"""<!-- it's ]> --><!ENTITY % p SYSTEM "{dtd.as_uri()}">%p;<!ENTITY e "]>">"""
    data = f'<!-- c --><!DOCTYPE a SYSTEM "{dtd.as_uri()}" [{subset}]><a>x</a>'
    assert parse(data.encode()).text == "x"


@pytest.mark.parametrize("use", ["<a>1&e;0</a>", '<a quantity="1&e;0"/>'])
@pytest.mark.parametrize(
    "doctype", ['SYSTEM "a.dtd"', '[<!ENTITY e "5">]', '[<!ENTITY e SYSTEM "e">]']
)
def test_an_entity_in_data_is_refused_rather_than_expanded_or_dropped(doctype, use):
    detail = refusal(f"<!DOCTYPE a\n{doctype}>\n{use}".encode()).detail
    assert "line 3" in detail
    assert "'e'" in detail
    assert "never expanded" in detail


def test_text_is_joined_across_comments_and_folded():
    text = "\n  R&amp;<!-- c -->D\t&#160;<![CDATA[<b>&e;]]>\n Gro&#x308;&#223;e "
    assert node(text).text == "R&D <b>&e; Größe"


def test_a_description_keeps_its_line_breaks_but_not_its_indentation():
    assert values.prose(node("\n    one\n    two  words\n  ")) == "one\ntwo words"


def test_the_deepest_allowed_nesting_is_read():
    assert parse(b"<a>" * DEPTH + b"</a>" * DEPTH).name == "a"


@pytest.mark.parametrize("depth", [DEPTH + 1, 10_000])
def test_deeper_nesting_is_refused(depth):
    assert f"deeper than {DEPTH}" in refusal(b"<a>" * depth + b"</a>" * depth).detail


def test_too_many_bytes_or_tags_are_refused():
    assert "MiB" in refusal(b" " * (limits.BODY_BYTES + 1)).detail
    assert str(MARKUP_ITEMS) in refusal(b"<a>" + b"<b/>" * MARKUP_ITEMS + b"</a>").detail


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("+.5", "0.5"),
        ("7.", "7"),
        ("1.0E7", "10000000"),
        ("1,234.50", "1234.5"),
        ("19.99", "19.99"),
    ],
)
def test_numbers_are_read_exactly(text, meant):
    assert values.amount(node(text)) == Decimal(meant)


@pytest.mark.parametrize("text", ["1,234", "12,5", "NaN", "1e400", "-1", "0.0000001", "1_000"])
def test_a_doubtful_number_is_refused_and_never_rounded(text):
    with pytest.raises(Refusal, match="a: line 1: "):
        values.amount(node(text))


@pytest.mark.parametrize("text", ["01/02/2027", "2027-02-30", "1 March 2027"])
def test_a_doubtful_date_is_refused(text):
    with pytest.raises(Refusal, match="a: line 1: "):
        values.day(node(text))
