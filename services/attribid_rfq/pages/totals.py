"""A lot's totals at its baseline and at its values, and sums of amounts that may be unknown."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal, localcontext

from attribid_schemas.currencies import MINOR_UNIT_DECIMALS
from attribid_schemas.money import decimals_of, line_total
from attribid_schemas.rfqs import AttributeSpec, LotSpec, Valued
from attribid_web.pages.rendering import amount

#: Enough digits to add and multiply any amounts without rounding.
_EXACT_DIGITS = 80


@dataclass(frozen=True)
class LotTotals:
    """What a lot's whole quantity costs. The limits are None if the buyer has set none."""

    #: The whole quantity at the baseline price.
    today: Decimal | None
    #: The most that the buyer would pay for its least and its most valued combination.
    lowest_limit: Decimal | None
    highest_limit: Decimal | None
    #: The whole quantity at those two prices.
    lowest_total: Decimal | None
    highest_total: Decimal | None


def base_of(lot: LotSpec) -> AttributeSpec | None:
    """The attribute that is shown as the lot's base price, if it has one."""
    first = lot.attributes[0]
    return first if len(first.levels) == 1 and not first.optional and not lot.bundles else None


def lot_totals(lot: LotSpec, currency: str) -> LotTotals:
    """The lot's totals, rounded to the currency's decimals, or to two if it is unknown."""
    decimals = MINOR_UNIT_DECIMALS.get(currency, 2)

    def total(each: Decimal | None) -> Decimal | None:
        return None if each is None else line_total(each, lot.quantity, lot.price_basis, decimals)

    lowest, highest = _limits(lot)
    return LotTotals(total(lot.baseline_price), lowest, highest, total(lowest), total(highest))


def price(value: Decimal | None, currency: str) -> str:
    """A price with at least the currency's decimals, so that 4.2 is shown as 4.20."""
    if value is None:
        return amount(None)
    decimals = max(MINOR_UNIT_DECIMALS[currency], decimals_of(value))
    return amount(value.quantize(Decimal(1).scaleb(-decimals)))


def sum_of_known(amounts: Iterable[Decimal | None]) -> Decimal | None:
    """The sum of those that are not None. None if all are."""
    known = [each for each in amounts if each is not None]
    with localcontext(prec=_EXACT_DIGITS):
        return sum(known, Decimal(0)) if known else None


def sum_of_all(amounts: Iterable[Decimal | None]) -> Decimal | None:
    """The sum, or None if any of them is None."""
    listed = list(amounts)
    return None if None in listed else sum_of_known(listed)


def percent_saved(saving: Decimal, spend: Decimal) -> Decimal | None:
    """The size of a saving or a loss, as a percentage of what would have been paid before."""
    before = spend + saving
    return line_total(abs(saving) / before, Decimal(100), 1, 1) if before else None


def _limits(lot: LotSpec) -> tuple[Decimal | None, Decimal | None]:
    groups: list[tuple[bool, list[Valued]]] = (
        [(False, [*lot.bundles])]
        if lot.bundles
        else [(each.optional, [*each.levels]) for each in lot.attributes]
    )
    required, least, most = [], [], []
    for is_optional, choices in groups:
        values = [_value(choice) for choice in choices]
        known = [value for value in values if value is not None]
        if len(known) < len(values):
            return None, None
        required += [] if is_optional else [min(known)]
        least.append(min(known))
        most.append(max(known))
    # If everything is optional, an offer still has at least one thing in it.
    return sum_of_known(required or [min(least)]), sum_of_known(most)


def _value(choice: Valued) -> Decimal | None:
    return choice.value_range.high if choice.value_range else choice.value
