"""Splits a multipart MIME body, in which cXML sends a document together with its files."""

import base64
import codecs
import quopri
import re
from dataclasses import dataclass, field
from email import policy
from email.message import Message
from email.parser import HeaderParser
from email.utils import collapse_rfc2231_value
from itertools import islice, pairwise
from urllib.parse import unquote

from attribid_schemas.problems import Code, Refusal

PARTS = 100
_HEADER_BYTES = 8192
_BLANK_LINE = re.compile(rb"(?:\A|\r?\n)\r?\n")
_FIRST_BOUNDARY = re.compile(rb"\s*--([!-~]{1,70})[ \t]*\r?\n")


@dataclass(frozen=True)
class Part:
    """One part of the body, decoded."""

    content_id: str
    file_name: str | None
    charset: str | None
    data: bytes = field(repr=False)


def split(data: bytes, content_type: str) -> tuple[Part, list[Part]]:
    """The cXML document and the other parts. A body that is not multipart is the document."""
    header, body = Message(), data.removeprefix(codecs.BOM_UTF8)
    header["content-type"] = content_type
    boundary = (header.get_boundary() or "").encode(errors="replace")
    # No XML begins with two hyphens, so this is multipart even if its Content-Type is wrong.
    if not boundary and (found := _FIRST_BOUNDARY.match(body)):
        boundary = found[1]
    if not boundary:
        if header.get_content_maintype() == "multipart":
            raise _malformed("has no boundary; state it in the Content-Type header")
        return Part("", None, header.get_content_charset(), data), []
    parts = [_part(each) for each in _between(body, boundary)]
    ids = [part.content_id for part in parts if part.content_id]
    if len(ids) != len(set(ids)):
        raise _malformed("has two parts with the same Content-ID; give each its own")
    start = _content_id(collapse_rfc2231_value(header.get_param("start", "")))
    if start and start not in ids:
        raise _malformed("has no part with the Content-ID that `start` names; correct it")
    document = next(part for part in parts if not start or part.content_id == start)
    return document, [part for part in parts if part is not document]


def named_by(url: str, parts: list[Part]) -> Part | None:
    """The part that a ``cid:`` URL refers to."""
    wanted = {_content_id(url[4:]), _content_id(unquote(url[4:]))}
    return next((part for part in parts if part.content_id and part.content_id in wanted), None)


def _between(data: bytes, boundary: bytes) -> list[bytes]:
    # The email package would also parse nested messages, and has no limit on parts or lines.
    line = re.compile(rb"^--" + re.escape(boundary) + rb"(--)?[ \t]*\r?$\n?", re.MULTILINE)
    marks = list(islice(line.finditer(data), PARTS + 2))
    if len(marks) > PARTS + 1:
        raise _malformed(f"has over {PARTS} parts; put some files in an archive")
    if len(marks) < 2 or [mark for mark in marks if mark[1]] != marks[-1:]:
        raise _malformed("does not end with its closing boundary; send the whole message")
    # The line break before a boundary belongs to the boundary.
    return [
        data[mark.end() : after.start()]
        .removesuffix(b"\n")
        .removesuffix(b"\r" if mark[0].endswith(b"\r\n") else b"")
        for mark, after in pairwise(marks)
    ]


def _part(raw: bytes) -> Part:
    blank = _BLANK_LINE.search(raw, 0, _HEADER_BYTES)
    if not blank:
        raise _malformed("has a part with no blank line after its headers; add one")
    text, data = raw[: blank.start()].decode(errors="replace"), raw[blank.end() :]
    headers = HeaderParser().parsestr(text)
    encoding = headers.get("content-transfer-encoding", "").strip().lower() or "binary"
    if encoding == "base64":
        try:
            data = base64.b64decode(data.translate(None, b" \t\r\n"), validate=True)
        except ValueError:
            raise _malformed("has a part that is not valid base64; encode it again") from None
    elif encoding == "quoted-printable":
        data = quopri.decodestring(data)
    elif encoding not in {"binary", "7bit", "8bit"}:
        raise _malformed(f"has a part in the encoding {encoding[:40]!r}; use base64 or binary")
    # Read as a Subject, a name in the form =?utf-8?...?= is decoded.
    name = str(policy.default.header_fetch_parse("subject", headers.get_filename() or ""))
    content_id = _content_id(headers.get("content-id", ""))
    return Part(content_id, name or None, headers.get_content_charset(), data)


def _content_id(text: str) -> str:
    return text.strip().removeprefix("<").removesuffix(">")


def _malformed(fault: str) -> Refusal:
    return Refusal(Code.MALFORMED_BODY, f"The multipart body {fault}.")
