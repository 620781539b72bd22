"""Converts a node's text to a checked value. An error names the node's path and line."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, tzinfo
from decimal import Decimal
from typing import TypeVar

from pydantic import BaseModel, TypeAdapter, ValidationError

from attribid_formats.xml.nodes import Node, fold
from attribid_schemas import limits
from attribid_schemas.addresses import read_addresses
from attribid_schemas.base import Identifier, Name, Text, Time, Title
from attribid_schemas.currencies import Currency
from attribid_schemas.money import Amount, PositiveAmount
from attribid_schemas.problems import Refusal
from attribid_schemas.reading import field_error
from attribid_schemas.suppliers import Email

Value = TypeVar("Value")
Model = TypeVar("Model", bound=BaseModel)

_IDENTIFIER: TypeAdapter[str] = TypeAdapter(Identifier)
_NAME: TypeAdapter[str] = TypeAdapter(Name)
_TITLE: TypeAdapter[str] = TypeAdapter(Title)
_TEXT: TypeAdapter[str] = TypeAdapter(Text)
_EMAIL: TypeAdapter[str] = TypeAdapter(Email)
_CURRENCY: TypeAdapter[str] = TypeAdapter(Currency)
_AMOUNT: TypeAdapter[Decimal] = TypeAdapter(Amount)
_POSITIVE: TypeAdapter[Decimal] = TypeAdapter(PositiveAmount)
_TIME: TypeAdapter[datetime] = TypeAdapter(Time)

_NUMBER = re.compile(r"[+-]?([0-9]{1,40}(\.[0-9]{0,40})?|\.[0-9]{1,40})([eE][+-]?[0-9]{1,3})?")
# A comma is certainly a thousands separator only if a decimal point follows.
_GROUPED = re.compile(r"[0-9]{1,3}(,[0-9]{3})+\.[0-9]+")
_GROUPED_WHOLE = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+")
_OFFSET = r"(?P<offset>Z|[+-]\d\d(:?\d\d)?)?"
_CLOCK = r"\d\d:\d\d(:\d\d(\.\d+)?)?"
_DATE = re.compile(rf"(?P<day>\d{{4}}-\d\d-\d\d)([T ](?P<clock>{_CLOCK}))?{_OFFSET}")
_TIME_OF_DAY = re.compile(_CLOCK + _OFFSET)


def identifier(node: Node) -> str:
    return _checked(_IDENTIFIER, node, node.text)


def name(node: Node) -> str:
    return _checked(_NAME, node, node.text)


def title(node: Node) -> str:
    """The text, shortened if it is too long for a title."""
    text = node.text
    if len(text) > limits.TITLE_CHARACTERS:
        text = text[: limits.TITLE_CHARACTERS - 1].rstrip() + "…"
    return _checked(_TITLE, node, text)


def prose(node: Node) -> str:
    """The text with its line breaks, and without the indentation of the XML."""
    node.mark_read()
    return _checked(_TEXT, node, "\n".join(map(fold, node.raw.strip().splitlines())))


def description(owner: Node, paragraphs: Iterable[str], heading: str | None) -> str | None:
    """Join the paragraphs. Leave out duplicates, and a paragraph that only repeats the title."""
    text = "\n".join(each for each in dict.fromkeys(paragraphs) if fold(each) != heading)
    if len(text) > limits.TEXT_CHARACTERS:
        raise owner.refusal(
            f"has over {limits.TEXT_CHARACTERS} characters of notes and descriptions; shorten them"
        )
    return _checked(_TEXT, owner, text) or None


def email(node: Node) -> str:
    """One address, or a list of them as ``read_addresses`` reads it."""
    with suppress(Refusal):
        return _checked(_EMAIL, node, node.text.removeprefix("mailto:"))
    with suppress(ValueError):
        if read_addresses(node.text):
            return node.text
    return _checked(_EMAIL, node, node.text)


def currency(node: Node) -> str:
    return _checked(_CURRENCY, node, node.text.upper())


def require_currency(marks: Iterable[Node], expected: str) -> None:
    """Refuse an amount that is marked with another currency."""
    for mark in marks:
        if (found := currency(mark)) != expected:
            raise mark.refusal(
                f"is {found}, but the request is in {expected}; convert the amount to {expected}"
            )


def amount(node: Node) -> Decimal:
    return _checked(_AMOUNT, node, _number(node))


def scaled_amount(node: Node, factor: int) -> Decimal:
    return _checked(_AMOUNT, node, amount(node) * factor)


def quantity(node: Node) -> Decimal:
    return _checked(_POSITIVE, node, _number(node))


def day(node: Node) -> date:
    """The calendar day as written, whatever time or offset follows it."""
    if found := _DATE.fullmatch(node.text):
        with suppress(ValueError):
            return date.fromisoformat(found["day"])
    raise node.refusal(f"{node.text[:40]!r} is not a date; write it as 2027-03-01")


def offset(node: Node) -> tzinfo | None:
    """The offset at the end of a date or a time of day, if it has one."""
    found = _DATE.fullmatch(node.text) or _TIME_OF_DAY.fullmatch(node.text)
    if not found or not found["offset"]:
        return None
    try:
        return datetime.fromisoformat(f"2000-01-01T00:00{found['offset']}").tzinfo
    except ValueError:
        raise node.refusal(f"{found['offset']} is not an offset; write it as +01:00") from None


def moment(node: Node) -> datetime:
    """A date and time with an offset, in UTC."""
    found = _DATE.fullmatch(node.text)
    if found and found["clock"] and found["offset"]:
        with suppress(ValueError):
            return in_utc(node, datetime.fromisoformat(node.text))
    raise node.refusal(
        f"{node.text[:40]!r} is not a time with an offset; write it as 2027-03-01T09:00:00+01:00"
    )


def in_utc(node: Node, stated: datetime) -> datetime:
    return _checked(_TIME, node, stated)


def model(kind: type[Model], node: Node, **stated: object) -> Model | None:
    """A model with the fields that are not empty, or None if all of them are."""
    filled = {key: value for key, value in stated.items() if value}
    try:
        return kind.model_validate(filled) if filled else None
    except ValidationError as error:
        raise node.refusal(str(field_error(error.errors()[0]))) from None


def first_text(owner: Node, *paths: str) -> str | None:
    """The text at the first of these paths that has one."""
    node = owner.first(*paths)
    return node.text if node else None


def _number(node: Node) -> Decimal:
    text = node.text
    # cXML defines the commas in its Money element as thousands separators.
    if node.name == "Money" and _GROUPED_WHOLE.fullmatch(text):
        text = text.replace(",", "")
        if node.text.count(",") == 1:
            node.note(f"was read as {text}, because a comma in Money separates thousands")
    elif _GROUPED.fullmatch(text):
        text = text.replace(",", "")
    if not _NUMBER.fullmatch(text):
        raise node.refusal(
            f"{text[:40]!r} is not a number in XML; write digits with a decimal point and no "
            "currency or separators, such as 1234.50"
        )
    return Decimal(text)


def _checked(adapter: TypeAdapter[Value], node: Node, value: object) -> Value:
    try:
        return adapter.validate_python(value)
    except ValidationError as error:
        raise node.refusal(field_error(error.errors()[0]).message) from None
