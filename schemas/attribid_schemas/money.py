"""Exact amounts: decimal strings on the wire, ``Decimal`` in Python, never a float."""

import re
from decimal import ROUND_HALF_UP, Decimal, localcontext
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, PlainSerializer, WithJsonSchema

from attribid_schemas import limits
from attribid_schemas.base import invalid

_PLAIN = re.compile(r"-?[0-9]{1,40}(\.[0-9]{1,40})?")
_USUAL = re.compile(rf"[0-9]{{1,{limits.WHOLE_DIGITS}}}(\.[0-9]{{1,{limits.DECIMALS}}})?")
_TOO_LARGE = Decimal(10) ** limits.WHOLE_DIGITS
_FLOAT_DIGITS = 15
_HOW = 'write digits with a point and no currency or separators, such as "1234.50"'


def decimals_of(amount: Decimal) -> int:
    """How many decimals the amount needs. Trailing zeros do not count."""
    _, digits, exponent = amount.as_tuple()
    if not isinstance(exponent, int) or not amount:
        return 0
    zeros = next(count for count, digit in enumerate(reversed(digits)) if digit)
    return max(0, -exponent - zeros)


def line_total(price: Decimal, quantity: Decimal, price_basis: int, decimals: int) -> Decimal:
    """Price times quantity over the basis, rounded once, half up, to ``decimals``."""
    with localcontext(prec=80):
        exact = price * quantity / price_basis
        return exact.quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP)


def _decimal(value: object) -> Decimal:
    if isinstance(value, str):
        if not _PLAIN.fullmatch(value):
            raise invalid(f"{value[:40]!r} is not an amount; {_HOW}")
        return Decimal(value)
    if isinstance(value, float):
        # Up to 15 digits, a float's shortest spelling is the one that was typed.
        spelt = Decimal(repr(value))
        if len(spelt.as_tuple().digits) > _FLOAT_DIGITS:
            raise invalid(f"the float {value!r} is not exact; pass a string or a Decimal")
        return spelt
    if isinstance(value, Decimal | int) and not isinstance(value, bool):
        return Decimal(value)
    raise invalid(f"is not an amount; {_HOW}")


def _amount(value: object) -> Decimal:
    if isinstance(value, str) and _USUAL.fullmatch(value):
        return Decimal(value)
    amount = _decimal(value)
    if not amount.is_finite():
        raise invalid(f"{amount} is not an amount; {_HOW}")
    if amount < 0:
        raise invalid("is negative; give 0 or more")
    if amount >= _TOO_LARGE:
        raise invalid(f"is too large; give at most {limits.WHOLE_DIGITS} digits before the point")
    if decimals_of(amount) > limits.DECIMALS:
        raise invalid(f"has too many decimals; give at most {limits.DECIMALS}")
    exponent = int(amount.as_tuple().exponent)
    # Exponents outside this range would be written back as 1E+3 or 0E-9.
    return abs(amount).quantize(Decimal(1).scaleb(min(0, max(exponent, -limits.DECIMALS))))


def _signed_amount(value: object) -> Decimal:
    amount = _decimal(value)
    return -_amount(-amount) if amount.is_finite() and amount < 0 else _amount(amount)


def _rate(value: object) -> Decimal:
    rate = _decimal(value)
    if not rate.is_finite() or not 0 < rate < _TOO_LARGE:
        raise invalid('must be more than 0, and is what one unit is worth, such as "1.17"')
    if decimals_of(rate) > limits.RATE_DECIMALS:
        raise invalid(f"has too many decimals; give at most {limits.RATE_DECIMALS}")
    return rate.quantize(Decimal(1).scaleb(-decimals_of(rate)))


def _positive(amount: Decimal) -> Decimal:
    if not amount:
        raise invalid("must be more than 0")
    return amount


_WRITTEN = {"type": "string", "pattern": r"^-?[0-9]+(\.[0-9]+)?$", "examples": ["120.00"]}
_ACCEPTED = {
    "anyOf": [
        {"type": "string", "pattern": f"^{_USUAL.pattern}$"},
        {"type": "number", "minimum": 0, "exclusiveMaximum": 10**limits.WHOLE_DIGITS},
    ],
    "examples": ["120.00"],
}

#: An amount in an answer.
Money = Annotated[Decimal, WithJsonSchema(_WRITTEN)]
#: An amount in a request: a decimal string, or a JSON number read digit for digit.
Amount = Annotated[
    Decimal,
    BeforeValidator(_amount),
    WithJsonSchema(_ACCEPTED, mode="validation"),
    WithJsonSchema(_WRITTEN, mode="serialization"),
]
PositiveAmount = Annotated[Amount, AfterValidator(_positive)]

_STRING_OR_NUMBER = {
    "anyOf": [{"type": "string", "pattern": _WRITTEN["pattern"]}, {"type": "number"}]
}

#: An amount in a request that may be negative.
SignedAmount = Annotated[
    Decimal,
    BeforeValidator(_signed_amount),
    WithJsonSchema(_STRING_OR_NUMBER, mode="validation"),
    WithJsonSchema(_WRITTEN, mode="serialization"),
]

#: An exchange rate. It has its own serializer, because ``str`` writes small decimals as 1E-7.
Rate = Annotated[
    Decimal,
    BeforeValidator(_rate),
    PlainSerializer(lambda rate: f"{rate:f}", when_used="json"),
    WithJsonSchema(_STRING_OR_NUMBER, mode="validation"),
    WithJsonSchema(_WRITTEN, mode="serialization"),
]
