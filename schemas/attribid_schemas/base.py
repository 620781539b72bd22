"""What all wire models share: strictness, names, text, times and pages."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, date, datetime
from typing import Annotated, Generic, TypeVar

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
)
from pydantic_core import PydanticCustomError

from attribid_schemas import limits

Item = TypeVar("Item")

# PostgreSQL cannot store NUL, and XML cannot carry most of the others.
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]")
_LINE_BREAK = re.compile("[\t\n\r\u2028\u2029]")
_RFC_3339 = re.compile(r"\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d:\d\d(\.\d+)?([Zz]|[+-]\d\d:\d\d)")


class Request(BaseModel):
    """A model that is sent to a service.

    An unknown field is refused, because it is usually a misspelt one.
    """

    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)


class Answer(BaseModel):
    """A model that a service sends.

    Unknown fields are ignored, so that old clients can read the answers of newer servers.
    """

    model_config = ConfigDict(
        extra="ignore",
        defer_build=True,
        use_attribute_docstrings=True,
        json_schema_serialization_defaults_required=True,
    )


class Page(Answer, Generic[Item]):
    """One page of a list."""

    # A class such as Page[Lot] has no source, and pydantic searches the whole stack for it.
    model_config = ConfigDict(use_attribute_docstrings=False)

    items: list[Item]
    next_cursor: str | None = Field(
        default=None, description="Pass it as `cursor` for the next page. Null on the last page."
    )


def is_unset(value: object) -> bool:
    """For ``exclude_if``, on a field that is left out of JSON while it is None.

    Fields that were added to signed or stored documents use it, so that a document which does not
    need them is written exactly as earlier releases wrote it.
    """
    return value is None


def invalid(message: str, *path: str | int) -> PydanticCustomError:
    """A validation error about the field at ``path``, below the one being validated."""
    return PydanticCustomError("attribid", "{message}", {"message": message, "path": path})


def require_distinct(names: Iterable[str], field: str, what: str) -> None:
    """Refuse a list in which two names look the same."""
    seen: set[str] = set()
    for index, name in enumerate(names):
        spelling = unicodedata.normalize("NFC", name)
        if spelling in seen:
            raise invalid(f'{what} "{name}" is listed twice; rename or remove one', field, index)
        seen.add(spelling)


def _text(text: str) -> str:
    if found := _CONTROL.search(text):
        raise invalid(f"holds the control character U+{ord(found[0]):04X}; remove it")
    return text


def _line(text: str) -> str:
    if not text.isprintable() and _LINE_BREAK.search(_text(text)):
        raise invalid("holds a tab or a line break; write it on one line")
    if text != text.strip():
        raise invalid("begins or ends with white space; remove it")
    return text


def _identifier(text: str) -> str:
    if text in {".", ".."}:
        raise invalid("cannot be part of a URL; choose another id")
    return text


def _time_with_offset(value: object) -> object:
    if isinstance(value, datetime) and value.tzinfo is not None:
        return value
    if isinstance(value, str) and _RFC_3339.fullmatch(value):
        return value
    raise invalid("needs a time with an offset, such as 2027-03-01T09:00:00+01:00")


def _day(value: object) -> object:
    if type(value) is date or (isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value)):
        return value
    raise invalid("needs a date such as 2027-03-01")


def _in_utc(moment: datetime) -> datetime:
    if not 2000 <= moment.year < 2200:
        raise invalid("must lie between the years 2000 and 2199")
    return moment.astimezone(UTC)


Name = Annotated[
    str, StringConstraints(min_length=1, max_length=limits.NAME_CHARACTERS), AfterValidator(_line)
]
Identifier = Annotated[Name, AfterValidator(_identifier)]
Title = Annotated[
    str, StringConstraints(min_length=1, max_length=limits.TITLE_CHARACTERS), AfterValidator(_line)
]
Text = Annotated[str, StringConstraints(max_length=limits.TEXT_CHARACTERS), AfterValidator(_text)]
Time = Annotated[AwareDatetime, BeforeValidator(_time_with_offset), AfterValidator(_in_utc)]
Day = Annotated[date, BeforeValidator(_day)]
Flag = Annotated[bool, Field(strict=True)]
#: A lot that the buyer has started again can pass its limit of rounds.
RoundNumber = Annotated[int, Field(strict=True, ge=1, le=10 * limits.ROUNDS_PER_LOT)]
#: One level for each attribute named.
Levels = Annotated[dict[Name, Name], Field(min_length=1, max_length=limits.ATTRIBUTES_PER_LOT)]
