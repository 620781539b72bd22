"""Numbers and dates as people type them, against a second reading that shares no code."""

import re
import unicodedata
from fractions import Fraction
from functools import partial

from attribid_formats import numbers
from attribid_formats.sheets import days
from tests.fuzz.targets import Target

_POINTS, _COMMAS = ".\uff0e\u066b", ",\uff0c"


def meanings(text):
    """By the decimal mark that a writer uses, what the digits in this text would mean."""
    text = "".join(each for each in text if unicodedata.category(each) != "Cf")
    digits = [n for n, each in enumerate(text) if each.isdecimal()]
    before = text[: digits[0]]
    # ".5" is a half, but the full stop in "Fr.5" belongs to the currency.
    has_bare_mark = before.endswith(tuple(_POINTS + _COMMAS)) and not before[-2:-1].isalpha()
    number = text[digits[0] - has_bare_mark : digits[-1] + 1]
    found = {}
    for mark, marks in ((".", _POINTS), (",", _COMMAS)):
        whole, *fractions = re.split(f"[{marks}]", number)
        first, *groups = re.split(r"\D+", whole)
        if len(fractions) > 1 or not all(each.isdecimal() for each in fractions):
            continue
        # Nobody groups digits with a point or a comma and with something else as well.
        if len({each in _POINTS + _COMMAS for each in re.findall(r"\D", whole)}) > 1:
            continue
        if groups and not (len(groups[-1]) == 3 and 0 < int(first or 0) < 1000):
            continue
        fraction = "".join(fractions)
        found[mark] = Fraction(int("".join([first, *groups, fraction])), 10 ** len(fraction))
    return found


def _require_meant(text, amount, mark):
    possible = meanings(text)
    meant = {possible[mark]} if mark in possible else set(possible.values())
    assert meant == {Fraction(amount)}, f"{text!r} was read as {amount}, and means {meant}"
    assert not re.search(r"[-\u2212]\s*\d", text), f"{text!r} is negative"


def amount(currency, mark, data):
    text = data.decode(errors="replace")
    read = numbers.read_number(text, currency=currency, decimal_mark=mark)
    _require_meant(text, read, mark)
    if shown := numbers.decimal_mark_shown(text):
        assert shown in meanings(text), f"{text!r} does not show the mark {shown}"
    if len(written := numbers.write_number(read)) < 80:
        assert set(meanings(written).values()) == {Fraction(read)}, f"{written} is ambiguous"
    return read


def quantity(data):
    text = data.decode(errors="replace")
    read, unit = numbers.read_quantity(text)
    _require_meant(text.strip().removesuffix(unit or ""), read, None)
    return read


def day(day_first, data):
    text = data.decode(errors="replace")
    try:
        read = days.read_day(text, day_first)
    except ValueError as error:
        # Its refusals are plain ValueErrors, and begin with the text in quotation marks.
        if not str(error).startswith('"'):
            raise
        raise numbers.UnreadableNumber(str(error)) from None
    digits = "".join(
        str(int(each)) for each in unicodedata.normalize("NFKC", text) if each.isdecimal()
    )
    assert str(read.day) in digits and f"{read.year % 100:02}" in digits, f"{text!r} is not {read}"
    return read


def seeds():
    amounts = ["1,234", "1.234,50 €", "4'080'000", "12,34,567.5", "EUR .5", "12,- €", "1 234.567"]
    for reader in ("amount", "amount with a point", "amount with a comma"):
        yield from ((reader, each.encode()) for each in [*amounts, "Fr.5", "\uff11\uff0e\uff15"])
    yield from (("quantity", each) for each in (b"200 ft", b"1,200.5 m2", b"3 sq. ft", b"12"))
    for reader in ("day", "day first", "month first"):
        for each in ("2027-03-01T10:00Z", "3/4/27", "15. März 2027", "March 15th 2027", "20270301"):
            yield reader, each.encode()


def mutate(mutator, data):
    text = data.decode(errors="replace")
    at = mutator.place(text + " ")
    if mutator.chance(0.5):
        new = mutator.choice(["", *"0123456789", *"0.,' -/€$\u2019\u066b\u066c\u0663\uff0c"])
        return (text[:at] + new + text[at + mutator.chance(0.5) :]).encode()
    return mutator.text(text).encode()


READERS = {
    "amount": partial(amount, None, None),
    "amount with a point": partial(amount, "EUR", "."),
    "amount with a comma": partial(amount, "EUR", ","),
    "quantity": quantity,
    "day": partial(day, None),
    "day first": partial(day, True),
    "month first": partial(day, False),
}
NUMBERS = Target(READERS, seeds, mutate, numbers.UnreadableNumber)
