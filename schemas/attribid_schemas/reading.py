"""The one place where JSON is read, for request bodies and files alike."""

import json
import re
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from attribid_schemas import limits
from attribid_schemas.problems import Code, FieldError, Refusal

Model = TypeVar("Model", bound=BaseModel)

_SURROGATE = re.compile("[\ud800-\udfff]")
_NESTING = {dict, list}
_OBJECT = "must be a JSON object, {...}"
_PLAINER = {
    "missing": "is missing; add it",
    "extra_forbidden": "is not a known field; check its spelling, or remove it",
    "model_type": _OBJECT,
    "model_attributes_type": _OBJECT,
    "dict_type": _OBJECT,
    "list_type": "must be a JSON list, [...]",
    "string_type": "must be text in double quotes",
    "string_unicode": "is not valid Unicode; remove the stray surrogate",
    "int_type": "must be a whole number, without quotes or a point",
    "bool_type": "must be true or false, without quotes",
}


def load_json(data: bytes) -> Any:
    """Parse UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, keeping numbers exact."""
    try:
        document = _DECODER.decode(data.decode(json.detect_encoding(data), "surrogatepass"))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise Refusal(Code.MALFORMED_BODY, f"Line {line} is not UTF-8; save as UTF-8.") from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise Refusal(Code.MALFORMED_BODY, f"Not valid JSON at {place}: {error.msg}.") from None
    except RecursionError:
        raise _too_deep() from None
    except (ValueError, ArithmeticError):
        raise Refusal.at((), "A number is too long to read; shorten it.") from None
    if data.count(b"{") + data.count(b"[") > limits.NESTING_DEPTH:
        _check_depth(document)
    return document


def load_file(path: Path) -> Any:
    """The JSON document in a file."""
    return load_json(read_file(path))


def read_file(path: Path) -> bytes:
    """A file that is within the limit on bodies."""
    try:
        with path.open("rb") as file:
            data = file.read(limits.BODY_BYTES + 1)
    except OSError as error:
        raise Refusal(Code.NOT_FOUND, f"Cannot read it: {error.strerror}.") from None
    if len(data) > limits.BODY_BYTES:
        raise too_large()
    return data


def too_large() -> Refusal:
    """The refusal of a body or a file over the limit."""
    return Refusal(Code.BODY_TOO_LARGE, f"The limit is {limits.BODY_BYTES >> 20} MiB; split it.")


def validate(model: type[Model], document: object) -> Model:
    """The document as ``model``, or a refusal that lists every field at fault."""
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise Refusal.of_fields([field_error(fault) for fault in error.errors()]) from None


def field_error(fault: Mapping[str, Any]) -> FieldError:
    """One of pydantic's errors in plain words."""
    # Pydantic's locations also hold the tags of unions, and "[key]" for a dictionary's key.
    path = [step for step in fault["loc"] if step not in {"[key]", "[per level]", "[per bundle]"}]
    if path[:1] == ["rules"] and len(path) > 2:
        del path[2]  # The rule's kind.
    path += fault.get("ctx", {}).get("path", ())
    message = _PLAINER.get(fault["type"]) or re.sub(
        r"^(Input|String|List|Dictionary) should | after validation", _must, fault["msg"]
    )
    return FieldError.at(path, message)


def _must(match: re.Match[str]) -> str:
    return "must " if match[1] else ""


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) == len(pairs) and "".join(members).isascii():
        return members
    members = {}
    for key, value in pairs:
        if not key.isascii() and _SURROGATE.search(key):
            raise Refusal(Code.MALFORMED_BODY, "A key is not valid Unicode; remove the surrogate.")
        if key in members:
            raise Refusal.at([key], "appears twice in one object; keep one")
        members[key] = value
    return members


_DECODER = json.JSONDecoder(parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=_object)


def _check_depth(document: object) -> None:
    layer: list[Any] = [document]
    for _ in range(limits.NESTING_DEPTH):
        layer = [
            child
            for node in layer
            if type(node) in _NESTING
            for child in (node.values() if isinstance(node, dict) else node)
            if type(child) in _NESTING
        ]
        if not layer:
            return
    raise _too_deep()


def _too_deep() -> Refusal:
    return Refusal.at((), f"The JSON is nested deeper than {limits.NESTING_DEPTH}; flatten it.")
