"""What a header may mean, and what else it states: a currency, a price basis or a unit."""

import re
from dataclasses import dataclass
from functools import lru_cache

from attribid_formats.numbers import currencies_of_mark
from attribid_formats.sheets.importing import vocabulary
from attribid_formats.sheets.importing.vocabulary import Meaning
from attribid_formats.sheets.totals import plain_words
from attribid_schemas.currencies import MINOR_UNIT_DECIMALS

_LONGEST_CHARACTERS = 100
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_SIGN = re.compile(r"[A-Z]{0,2}[$€£¥₹]|(?<![^\W_])(?:[A-Z]{3}|(?i:euros?|eur|usd|gbp|chf))\b")
_COUNT = r"[0-9]{1,3}(?:[ .,']?000){0,2}|hundred|thousand|mille|mil|hundert|tausend"
_PER = re.compile(
    rf"(?:\b(?:per|pro|je|par|pour|por)\b|/)\s*(?:({_COUNT})(?![0-9]))?\s*([^\W\d_]+[23]?)?\.?",
    re.IGNORECASE,
)
_COUNT_WORDS = {"hundred": 100, "hundert": 100} | dict.fromkeys(
    ("thousand", "mille", "mil", "tausend"), 1000
)
#: A column in thousands is not recognised, because its numbers are not what they seem.
_SCALED = re.compile(
    r"(?<![0-9])(?<![0-9][ .,])000|\b[kmt](?:€|\$|eur|usd)|[€$£] ?[km]\b"
    r"|\b(?:thousands|tsd|milliers|miles|millions?|mio|cents?|ct|pence|centimes)\b|\(k\)|%",
    re.IGNORECASE,
)
_CURRENCY_STATEMENT = re.compile(
    r"\b(?i:currency|währung|devise|moneda|(?:prices|amounts|rates|preise|beträge|prix|montants"
    rf"|precios|importes)\b.{{0,30}}?\b(?:in|en))\b[: ]*({_SIGN.pattern})"
)
_YEAR = re.compile(r"(fy)?(20)?[0-9]{2}")
_PREFERRED, _GROSS = set(vocabulary.PREFERRED.split()), set(vocabulary.GROSS.split())
_QUALIFIERS = _PREFERRED | _GROSS | set(vocabulary.NEUTRAL.split())
_OF_THE_ORDER, _EARLIER = set(vocabulary.OF_THE_ORDER.split()), set(vocabulary.EARLIER.split())
_PERIODS = {"year", "annum", "jahr", "an", "ano"}
EACH = frozenset(vocabulary.EACH.split())


def _index() -> dict[str, list[Meaning]]:
    meanings: dict[str, list[Meaning]] = {}
    for meaning, headers in vocabulary.HEADERS.items():
        for key in {"".join(header.split()) for header in headers.split(",")}:
            meanings.setdefault(key, []).append(meaning)
    return meanings


_MEANINGS = _index()


@dataclass(frozen=True)
class Per:
    """What a price is for, as in ``per 100 kg``."""

    count: int | None = None
    unit: str | None = None


@dataclass(frozen=True)
class Header:
    """What one header says."""

    meanings: tuple[Meaning, ...] = ()
    currency_mark: str = ""
    per: Per = Per()
    #: The text in brackets, which over a quantity is often its unit.
    bracket: str = ""
    includes_tax: bool = False


def split_per(text: str) -> tuple[str, Per]:
    """The text without its last ``per 100`` or ``/kg``, and what that part says."""
    found = [each for each in _PER.finditer(text[:_LONGEST_CHARACTERS]) if each[1] or each[2]]
    if not found:
        return text, Per()
    digits, unit = (found[-1][1] or "").lower(), found[-1][2]
    count = (_COUNT_WORDS.get(digits) or int(re.sub(r"\D", "", digits))) if digits else None
    return text[: found[-1].start()] + text[found[-1].end() :], Per(count, unit)


@lru_cache(maxsize=4096)
def recognise(text: str) -> Header:
    """What the header says. It has no meanings if it is not a known one."""
    if len(text) > _LONGEST_CHARACTERS:
        return Header()
    bracket = next(iter(_BRACKETS.findall(text)), "").strip()
    signs = [sign for sign in _SIGN.findall(text) if currencies_of_mark(sign)]
    # A code such as USD says more than the $ beside it.
    marks = sorted(signs, key=lambda sign: sign not in MINOR_UNIT_DECIMALS)
    mark = next(iter(marks), bracket if currencies_of_mark(bracket) else "")
    bare = _SIGN.sub(lambda sign: " " if sign[0] in signs else sign[0], text)
    words = set(plain_words(text).split())
    meanings, per = _meanings(text, bare)
    if _SCALED.search(split_per(text)[0] if per.count else re.sub(r"[0-9] ?%", "", text)):
        meanings = []
    if words & _OF_THE_ORDER and not words & {"line", "item", "ligne", "linea"}:
        meanings = [each for each in meanings if each.role not in ("id", "item_code")]
    # Of the prices or quantities of several years, the latest counts.
    year = max((int(word[-2:]) for word in words if _YEAR.fullmatch(word)), default=0)
    price = (3 if words & _GROSS else -2 if words & _PREFERRED else 0) + 0.5 * bool(
        words & _EARLIER
    )
    is_past = bool(words & _EARLIER or words & {"last", "letzte", "derniere", "ultima"})
    shifts = {"baseline_price": price - year / 1000, "quantity": is_past - year / 1000}
    ranked = (each._replace(rank=each.rank + shifts.get(each.role, 0)) for each in meanings)
    return Header(tuple(ranked), mark, per, bracket, bool(words & _GROSS))


def stated_currency(text: str) -> str:
    """The currency's mark in a statement such as "All prices in USD" or "Currency: EUR"."""
    found = _CURRENCY_STATEMENT.search(text[: 3 * _LONGEST_CHARACTERS])
    return found[1] if found and currencies_of_mark(found[1]) else ""


def _meanings(text: str, bare: str) -> tuple[list[Meaning], Per]:
    if text.strip() == "#":
        return _MEANINGS["no"], Per()
    if text.rpartition("/")[2] == "price_unit":
        # This is Odoo's name for the unit price. In SAP, "Price unit" is the price basis.
        return _MEANINGS["unitprice"], Per()
    rest, per = split_per(bare)
    if per != Per():
        # "€/kg" is a price, although nothing is left of it but its currency.
        found = _look_up(rest) or (
            _MEANINGS["price"] if bare != text and not plain_words(rest) else []
        )
        is_yearly = plain_words(per.unit or "") in _PERIODS
        is_two_names = any(each.role == "baseline_price" for each in _look_up(per.unit or ""))
        if any(each.role == "baseline_price" for each in found) and not is_two_names:
            return (_MEANINGS["total"], Per()) if is_yearly else (_MEANINGS["unitprice"], per)
        if found and is_yearly:
            return found, Per()
    if found := _look_up(bare) or _look_up(text):
        return found, Per()
    # Two languages, as in "Menge / Qty", or a path, as in "Order Lines/Product/Name".
    parts = [part for part in re.split(r"[/\n|]", bare) if _essential(plain_words(part).split())]
    each_found = [_look_up(part) for part in parts]
    return (each_found[-1] if each_found and all(each_found) else []), Per()


def _look_up(text: str) -> list[Meaning]:
    words = plain_words(_BRACKETS.sub(" ", text)).split()
    essential = _essential(words)
    # "Estimate" is a header of its own, and "Total quantity" is a quantity.
    estimate = [word for word in words if word in ("estimate", "baseline") and not essential]
    for each in (plain_words(text).split(), words, essential, estimate):
        if found := _MEANINGS.get("".join(each)):
            return found
    untotalled = _MEANINGS.get("".join(word for word in essential if word != "total"), [])
    return [each for each in untotalled if each.role in ("quantity", "line_total")] or (
        _MEANINGS["total"] if "total" in essential and untotalled == _MEANINGS["price"] else []
    )


def _essential(words: list[str]) -> list[str]:
    return [word for word in words if word not in _QUALIFIERS and not _YEAR.fullmatch(word)]
