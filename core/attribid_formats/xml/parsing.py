"""The one place where XML is parsed. Nothing is fetched, and no entity is expanded."""

import re
from typing import Final

from lxml import etree

from attribid_formats.xml.decoding import decode
from attribid_formats.xml.nodes import Node
from attribid_schemas import limits
from attribid_schemas.problems import Code, Refusal

DEPTH: Final = 64
#: Tags and attributes together. The tree takes far more memory than its text.
MARKUP_ITEMS: Final = 500_000

_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*>")
_COMMENT_OR_INSTRUCTION = r"<!--.*?-->|<\?.*?\?>"
_QUOTED = r""""[^"]*+"|'[^']*+'"""
_SUBSET = rf"""\[(?:[^]"'<]++|{_COMMENT_OR_INSTRUCTION}|{_QUOTED}|<(?!!--|\?))*+]"""
_BEFORE_DOCTYPE = re.compile(rf"(?:\s++|{_COMMENT_OR_INSTRUCTION})*+(?=<!DOCTYPE)", re.DOTALL)
_DOCTYPE = re.compile(rf"""<!DOCTYPE(?:[^][>"']++|{_QUOTED}|{_SUBSET})*+>""", re.DOTALL)
_POSITION = re.compile(r",? line \d+, column \d+$")
_TOO_DEEP = f"is nested deeper than {DEPTH} elements; flatten it"
_FIXES: dict[int, str] = {
    etree.ErrorTypes.ERR_UNDECLARED_ENTITY: (
        "Entities are never expanded, even those of a DOCTYPE; write the text itself"
    ),
    etree.ErrorTypes.ERR_ENTITYREF_SEMICOL_MISSING: "Write & as &amp;",
    etree.ErrorTypes.ERR_NAME_REQUIRED: "In text, write & as &amp; and < as &lt;",
    etree.ErrorTypes.ERR_TAG_NOT_FINISHED: "Send the whole document",
    etree.ErrorTypes.ERR_DOCUMENT_EMPTY: "Send the XML itself as the body",
    etree.ErrorTypes.ERR_DOCUMENT_END: "Send one document at a time",
}


def parse(data: bytes, charset: str | None = None) -> Node:
    """The root element, without comments or processing instructions."""
    if len(data) > limits.BODY_BYTES:
        raise Refusal.at((), f"The XML is larger than {limits.BODY_BYTES >> 20} MiB; split it.")
    text = decode(data, charset).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x00\x1a")
    if text.count("<") + text.count("=") > MARKUP_ITEMS:
        raise Refusal.at((), f"The XML has over {MARKUP_ITEMS} tags and attributes; split it.")
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
        # An embedded attachment may be longer than libxml2 lets a text be by default.
        huge_tree=True,
    )
    body = _empty_doctype(_drop_declaration(text)).encode(errors="surrogatepass")
    try:
        root = etree.fromstring(body, parser)
    except etree.XMLSyntaxError as error:
        raise _malformed(error) from None
    if deep := root.xpath("/*" * (DEPTH + 1)):
        raise Node(deep[0]).refusal(_TOO_DEEP)
    return Node(root)


def _drop_declaration(text: str) -> str:
    """Remove the XML declaration, because the parser refuses a blank line before it."""
    found = _DECLARATION.match(text)
    return re.sub(r"[^\n]", " ", found[0]) + text[found.end() :] if found else text


def _empty_doctype(text: str) -> str:
    """Empty the DOCTYPE, so that each use of an entity is an error with a line number.

    Given a real DOCTYPE, libxml2 expands entities in attributes even when told not to, and drops
    unknown ones with only a warning.
    """
    before = _BEFORE_DOCTYPE.match(text)
    if not before:
        return text
    doctype = _DOCTYPE.match(text, before.end())
    if not doctype:
        line = before[0].count("\n") + 1
        raise Refusal(Code.MALFORMED_BODY, f"The DOCTYPE at line {line} never ends; remove it.")
    return before[0] + "<!DOCTYPE x>" + "\n" * doctype[0].count("\n") + text[doctype.end() :]


def _malformed(error: etree.XMLSyntaxError) -> Refusal:
    line, column = (max(1, number) for number in error.position)
    cause = _POSITION.sub("", error.msg).strip().partition("\n")[0][:200].rstrip(".")
    if cause.startswith("Excessive depth"):
        return Refusal.at((), f"The XML at line {line} {_TOO_DEEP}.")
    fix = _FIXES.get(error.code, "Correct it there, and send it again")
    return Refusal(
        Code.MALFORMED_BODY, f"Not valid XML at line {line}, column {column}: {cause}. {fix}."
    )
