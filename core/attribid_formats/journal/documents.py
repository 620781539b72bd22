"""Reading a journal's lines as JSON objects, as strictly as any other input."""

import json
from decimal import Decimal
from typing import Any

import orjson

from attribid_formats.journal.differences import Difference
from attribid_schemas import limits
from attribid_schemas.problems import Refusal
from attribid_schemas.reading import load_json

Json = dict[str, Any]

_LENIENT = json.JSONDecoder(parse_float=Decimal, parse_constant=Decimal)


def document_of(line: str, number: int) -> Json:
    """The line's object. Raises ``Difference`` if it is none."""
    return _as_exported(line) or _strictly(line, number)


def _as_exported(line: str) -> Json | None:
    """The line's object, if writing it gives the line again, as it does unless a file is edited.

    Such a line has no repeated key, no float and no broken text, so it needs no slower reading.
    """
    if line.count("{") + line.count("[") > limits.NESTING_DEPTH:
        return None
    try:
        document, _ = _LENIENT.raw_decode(line)
        is_same = orjson.dumps(document).decode() == line.rstrip("\r\n")
    except (ValueError, TypeError, ArithmeticError):
        return None
    return document if is_same and isinstance(document, dict) else None


def _strictly(line: str, number: int) -> Json:
    try:
        document = load_json(line.encode(errors="surrogateescape"))
    except Refusal as refusal:
        cause = refusal.detail.replace("line 1, ", "").replace("Line 1", "It")
        raise Difference(f"the line is damaged or cut off. {cause}", number) from None
    if not isinstance(document, dict):
        raise Difference("the line is not a JSON object", number)
    return document
