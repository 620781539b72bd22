"""What the buyer expects to pay for one unit of a purchase request."""

from decimal import Decimal
from fractions import Fraction
from math import floor

from attribid_schemas import limits
from attribid_worker.erp.tryton.rpc import Record


def target_price(
    request: Record, origin: Record | None, currency: Record, decimals: int
) -> Decimal | None:
    """The price on the requisition's line, or else the product's cost price."""
    unit, product = request["unit."], request["product."]
    if origin and (origin["unit_price"] or 0) > 0:
        return _converted(origin["unit_price"], _unit_ratio(origin["unit."], unit), decimals)
    if product and (product["cost_price"] or 0) > 0:
        ratio = _unit_ratio(product["default_uom."], unit)
        ratio *= _exchange_rate(request["company."]["currency."], currency)
        return _converted(product["cost_price"], ratio, decimals)
    return None


def _unit_ratio(priced: Record | None, wanted: Record | None) -> Fraction:
    """How many of the priced unit make one of the wanted; 0 if they cannot be converted."""
    if priced and wanted and priced["category"] == wanted["category"]:
        return _size(wanted) / _size(priced)
    return Fraction(priced == wanted)


def _size(unit: Record) -> Fraction:
    # Tryton keeps a size and its inverse. The one that was typed is exact, the other rounded.
    factor, rate = unit["factor"], unit["rate"]
    return Fraction(factor) if len(str(factor)) <= len(str(rate)) else 1 / Fraction(rate)


def _exchange_rate(priced: Record, wanted: Record) -> Fraction:
    """Today's exchange rate in Tryton, or 0 if there is none."""
    if priced["id"] == wanted["id"]:
        return Fraction(1)
    if priced["rate"] and wanted["rate"]:
        return Fraction(wanted["rate"]) / Fraction(priced["rate"])
    return Fraction(0)


def _converted(price: Decimal, ratio: Fraction, decimals: int) -> Decimal | None:
    """Rounded down to Tryton's decimals, since bids may have as many as the target has."""
    scale: int = 10 ** min(decimals, limits.DECIMALS)
    return Decimal(floor(Fraction(price) * ratio * scale)) / scale or None
