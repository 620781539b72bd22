"""Dates as spreadsheets save them."""

import re
from collections.abc import Iterable
from datetime import date

from attribid_formats.sheets.totals import plain_words

#: Each month's names in English, German, French and Spanish. A name may be cut short.
_MONTHS = (
    "january januar janner janvier enero",
    "february februar fevrier febrero",
    "march marz maerz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august aout agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
)
_TIME = re.compile(r"[T ][0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?(Z| ?[AP]M)?$")
_FILLERS = {"st", "nd", "rd", "th", "er", "of", "de", "del"}
#: A year of two digits is taken to be in this century.
_CENTURY = 2000


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """Whether these dates put the day before the month, if those that show it agree."""
    found = (re.match(r"([0-9]{1,2})[/-]([0-9]{1,2})[/-][0-9]{2}", text) for text in texts)
    pairs = [(int(each[1]), int(each[2])) for each in found if each]
    orders = {first > second for first, second in pairs if max(first, second) > len(_MONTHS)}
    return orders.pop() if len(orders) == 1 else None


def read_day(text: str, day_first: bool | None) -> date:
    """The date, or a ``ValueError`` with the cause and the fix."""
    words = re.findall(r"[0-9]+|[a-z]+", plain_words(_TIME.sub("", text[:60])))
    parts = [word for word in words if word not in _FILLERS]
    readings = _readings(parts, has_points="." in text)
    days = sorted(filter(None, (_day(*reading) for reading in readings)))
    if len(days) > 1 and day_first is not None:
        return next(day for day in days if (day.day == int(parts[0])) == day_first)
    if len(days) > 1:
        raise AmbiguousDay(f'"{text}" could be {days[0]} or {days[1]}; write one of those')
    if not days:
        raise ValueError(f'"{text[:40]}" is not a date; write one such as 2027-03-01')
    return days[0]


class AmbiguousDay(ValueError):
    """A date whose day and month could be swapped."""


def _readings(parts: list[str], *, has_points: bool) -> set[tuple[int, int, int]]:
    """Each year, month and day that the parts could mean."""
    digits = [part for part in parts if part.isdigit()]
    numbers = [int(part) for part in digits]
    if len(parts) == len(digits) == 1 and len(digits[0]) == 8:
        return {(numbers[0] // 10_000, numbers[0] // 100 % 100, numbers[0] % 100)}
    if len(parts) != 3 or len(digits) < 2:
        return set()
    is_year_first = len(digits[0]) == 4
    year = numbers[0] if is_year_first else numbers[-1] + _CENTURY * (len(digits[-1]) == 2)
    rest = numbers[1:] if is_year_first else numbers[:-1]
    if len(rest) == 1:
        month = _month(next(part for part in parts if not part.isdigit()))
        return {(year, month, rest[0])} if month else set()
    month_first, day_first = (year, rest[0], rest[1]), (year, rest[1], rest[0])
    if is_year_first:
        return {month_first}
    return {day_first} if has_points else {day_first, month_first}


def _month(word: str) -> int | None:
    found = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return found[0] if len(found) == 1 else None


def _day(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day) if year >= 1000 else None
    except (ValueError, OverflowError):
        return None
