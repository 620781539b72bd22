"""Numbers as people type them, in forms and sheets. What could mean two things is refused."""

import re
import unicodedata
from decimal import Decimal

from attribid_formats.locales import DecimalMark as DecimalMark
from attribid_formats.locales import notation_of
from attribid_schemas.currencies import MINOR_UNIT_DECIMALS

DECIMAL_MARKS: dict[str | None, DecimalMark] = {"point": ".", "comma": ","}

_LONGEST_CHARACTERS = 80
_HOW = "write digits, such as 1234.50"

#: Each sign, in capitals and without full stops, and the currencies that it may stand for.
_SIGNS = {
    sign: frozenset(codes.split())
    for signs, codes in {
        "$": """USD CAD AUD NZD SGD HKD TWD MXN ARS BRL CLP COP UYU DOP CUP BBD BMD BND BSD BZD FJD
            GYD JMD KYD LRD NAD SBD SRD TTD XCD""",
        "US$ $US": "USD",
        "C$ CA$ $CA": "CAD",
        "A$ AU$ $AU": "AUD",
        "NZ$": "NZD",
        "S$": "SGD",
        "HK$": "HKD",
        "NT$": "TWD",
        "MX$": "MXN",
        "R$": "BRL",
        "€ EURO EUROS": "EUR",
        "£": "GBP EGP FKP GIP SHP",
        "¥": "JPY CNY",
        "円 JP¥": "JPY",
        "元": "CNY TWD",
        "RMB CN¥": "CNY",
        "FR SFR": "CHF",
        "KR": "DKK ISK NOK SEK",
        "RS": "INR LKR MUR NPR PKR",
        "₹": "INR",
        "₩ 원": "KRW",
        "₽ РУБ": "RUB",
        "₴ ГРН": "UAH",
        "₺ TL": "TRY",
        "₪": "ILS",
        "₫": "VND",
        "₦": "NGN",
        "₱": "PHP",
        "₸": "KZT",
        "฿": "THB",
        "ZŁ": "PLN",
        "KČ": "CZK",
        "FT": "HUF",
        "LEI": "RON",
        "KD": "KWD",
        "R": "ZAR",
        "RM": "MYR",
        "RP": "IDR",
    }.items()
    for sign in signs.split()
}

_PUNCTUATION = str.maketrans(
    dict.fromkeys("\u2018\u2019\u02bc\u00b4`", "'")
    | dict.fromkeys("\u2212\u2013\u2014\uff0d", "-")
    | dict.fromkeys("\uff0e\u066b", ".")
    | {"\uff0c": ",", "\u066c": "'", "\uffe5": "¥", "\uff04": "$"}
)
_PARTS = re.compile(r"([^0-9]*?)((?:(?<![^\W\d])[.,])?[0-9](?:[0-9.,' ]*[0-9])?)([^0-9]*)")
_AMBIGUOUS = re.compile(r"(?!0+[.,])[0-9]{1,3}[.,][0-9]{3}")
#: Plain digits, groups of three, or the Indian lakh and crore.
_WHOLE = re.compile(
    r"[0-9]*|[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\1[0-9]{3})*|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"
)
_WITH_UNIT = re.compile(r"(.*?\d)\s*((?![eE]\d)[^\W\d_]+(?:[./ -]{1,2}[^\W\d_]+)?[23]?\.?)")
_MULTIPLIERS = {"k", "tsd", "thousand", "mil", "mille", "mio", "mn", "million", "millions"}


class UnreadableNumber(ValueError):
    """Text that is not one certain amount. The message gives the cause and the fix."""


class AmbiguousNumber(UnreadableNumber):
    """A number such as ``1,234``, which depends on the writer's decimal mark."""


def read_number(
    text: str, *, currency: str | None = None, decimal_mark: DecimalMark | None = None
) -> Decimal:
    """The amount meant, exactly. ``decimal_mark`` settles only the likes of ``1,234``.

    With a ``currency``, the mark of any other is refused. Without one, any currency's is ignored.
    """
    digits, mark = _split(text)
    if currency and mark and currency not in currencies_of_mark(mark):
        raise UnreadableNumber(
            f'"{text.strip()}" is marked {mark}, but amounts here are in {currency}; '
            f"give it in {currency}"
        )
    if _AMBIGUOUS.fullmatch(digits):
        whole, fraction = digits[:-4], digits[-3:]
        if decimal_mark is None:
            raise AmbiguousNumber(
                f'"{digits}" could be {whole}{fraction} or {whole}.{fraction} with decimals; '
                f"write {whole}{fraction} or {digits}0"
            )
        return Decimal(f"{whole}.{fraction}" if decimal_mark in digits else whole + fraction)
    point = _point(digits)
    whole, _, fraction = digits.rpartition(point) if point else (digits, "", "")
    if not _WHOLE.fullmatch(whole) or (point and not fraction.isdigit()):
        raise UnreadableNumber(f'"{text.strip()}" has a separator out of place; {_HOW}')
    return Decimal(f"0{re.sub('[^0-9]', '', whole)}.{fraction}")


def read_quantity(text: str, decimal_mark: DecimalMark | None = None) -> tuple[Decimal, str | None]:
    """A quantity, and the unit written after it. In ``200 ft``, ft is a unit and not the forint."""
    number, unit = split_unit(text)
    if (unit or "").casefold().rstrip(".") in _MULTIPLIERS:
        raise UnreadableNumber(f'"{text.strip()}" is abbreviated; write the number out in full')
    if currency_mark(number):
        raise UnreadableNumber(f'"{text.strip()}" is an amount of money; give a quantity')
    return read_number(number, decimal_mark=decimal_mark), unit


def split_unit(text: str) -> tuple[str, str | None]:
    """The number's text and the unit after it, or the whole text if it has no unit."""
    parts = _WITH_UNIT.fullmatch(text.strip()) if len(text) <= _LONGEST_CHARACTERS else None
    return (parts[1], parts[2]) if parts else (text, None)


def write_number(amount: Decimal) -> str:
    """Plain digits and a point. 1.234 gains a zero, so that no locale takes it for 1234."""
    plain = f"{amount:f}"
    return f"{plain}0" if _AMBIGUOUS.fullmatch(plain) else plain


def decimal_mark_of(accept_language: str) -> DecimalMark | None:
    """The decimal mark of the most preferred known language in an Accept-Language header."""
    notation = notation_of(accept_language)
    return notation.decimal_mark if notation.locale else None


def decimal_mark_shown(text: str) -> DecimalMark | None:
    """The decimal mark that this number proves its writer uses, if it proves one."""
    try:
        read_number(text)
    except UnreadableNumber:
        return None
    digits, _ = _split(text)
    return _point(digits) or ("," if "." in digits else "." if "," in digits else None)


def currency_mark(text: str) -> str:
    """The currency's sign or code on an amount. Empty if it has none, or is no amount."""
    try:
        return _split(text)[1]
    except UnreadableNumber:
        return ""


def currencies_of_mark(mark: str) -> frozenset[str]:
    """The currencies that a sign or a code may stand for."""
    name = unicodedata.normalize("NFKC", mark).upper().replace(".", "").replace(" ", "")
    return frozenset({name}) if name in MINOR_UNIT_DECIMALS else _SIGNS.get(name, frozenset())


def _point(digits: str) -> DecimalMark | None:
    """The last point or comma is the decimal mark, unless it is one of several."""
    last: DecimalMark = "." if digits.rfind(".") > digits.rfind(",") else ","
    return last if digits.count(last) == 1 else None


def _split(text: str) -> tuple[str, str]:
    """The digits with their separators, and the currency's mark."""
    shown = f'"{text.strip()[:40]}"'
    if len(text.strip()) > _LONGEST_CHARACTERS:
        raise UnreadableNumber(f"{shown} is too long for a number; {_HOW}")
    plain = " ".join("".join(map(_in_ascii, text)).translate(_PUNCTUATION).split())
    if not plain:
        raise UnreadableNumber(f"is empty; {_HOW}")
    if re.search(r"[0-9][.,]?[eE][+-]?[0-9]", plain):
        raise UnreadableNumber(f"{shown} has an exponent; write the number out in full")
    if parts := _PARTS.fullmatch(plain):
        # "12.-" and "12,--" are whole amounts.
        before, digits, after = parts[1], parts[2], re.sub(r"^[.,]-{0,2}", "", parts[3])
        if "-" in before + after or ("(" in before and ")" in after):
            raise UnreadableNumber(f"{shown} is negative; give 0 or more")
        marks = [mark for side in (before, after) if (mark := side.strip(" +'"))]
        if len(marks) == 2 and currencies_of_mark(marks[0]) & currencies_of_mark(marks[1]):
            marks = [min(marks, key=lambda mark: len(currencies_of_mark(mark)))]
        if not marks or (len(marks) == 1 and currencies_of_mark(marks[0])):
            return digits, "".join(marks)
    raise UnreadableNumber(f"{shown} is not a number; {_HOW}")


def _in_ascii(character: str) -> str:
    """Any script's digit as 0 to 9, and nothing for an invisible mark. A superscript stays."""
    if character.isdecimal():
        return str(int(character))
    return "" if unicodedata.category(character) == "Cf" else character
