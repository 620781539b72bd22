"""Dates as spreadsheets save them."""

import re
from collections.abc import Iterable
from datetime import date

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MIDNIGHT = re.compile(r"[T ](00?:00(:00(\.0+)?)?Z?|12:00(:00)? AM)$")


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """Whether these dates put the day before the month, if those that show it agree."""
    found = (re.match(r"([0-9]{1,2})[/-]([0-9]{1,2})[/-][0-9]{4}", text) for text in texts)
    pairs = [(int(each[1]), int(each[2])) for each in found if each]
    orders = {first > second for first, second in pairs if max(first, second) > len(_MONTHS)}
    return orders.pop() if len(orders) == 1 else None


def read_day(text: str, day_first: bool | None) -> date:
    """The date, or a ``ValueError`` with the cause and the fix."""
    parts = re.findall(r"[0-9]+|[a-z]+", _MIDNIGHT.sub("", text[:60]).lower())
    numbers = [int(part) for part in parts if part.isdigit()]
    months = [_MONTHS.index(part[:3]) + 1 for part in parts if part[:3] in _MONTHS]
    readings: set[tuple[int, ...]] = set()
    if len(parts) == 1 and len(numbers) == 1 and len(parts[0]) == 8:
        readings = {(numbers[0] // 10_000, numbers[0] // 100 % 100, numbers[0] % 100)}
    elif len(parts) == 3 and len(numbers) == 2 and months:
        readings = {(max(numbers), months[0], min(numbers))}
    elif len(parts) == len(numbers) == 3:
        first, second, third = numbers
        readings = {(first, second, third), (third, second, first)}
        if "." not in text:
            readings.add((third, first, second))
    days = sorted(filter(None, (_day(*reading) for reading in readings)))
    if len(days) > 1 and day_first is not None:
        return next(day for day in days if (day.day == numbers[0]) == day_first)
    if len(days) > 1:
        raise ValueError(f'"{text}" could be {days[0]} or {days[1]}; write one of those')
    if not days:
        raise ValueError(f'"{text[:40]}" is not a date; write one such as 2027-03-01')
    return days[0]


def _day(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day) if year >= 1000 else None
    except (ValueError, OverflowError):
        return None
