"""A quantity's cell, which may also state the unit."""

from decimal import Decimal

from attribid_formats import numbers
from attribid_formats.sheets.grid import Cell

MISSING_QUANTITY = "is missing, although other rows have a quantity; give one, or remove the row"


def quantity_in(cell: Cell, mark: numbers.DecimalMark | None) -> tuple[Decimal, str | None]:
    """The quantity, and the unit that follows it in the text or in the cell's format."""
    if cell.number is None:
        return numbers.read_quantity(cell.text, mark)
    unit = cell.currency_mark if cell.currency_mark[:1].isalpha() else None
    return numbers.read_number(f"{cell.number:f}", decimal_mark="."), unit


def unit_conflict(written: str | None, unit: str | None) -> str | None:
    """The fault of a quantity that is written with another unit than the unit column's."""
    if written and unit and written.casefold().rstrip(".") != unit.casefold().rstrip("."):
        return f'is in {written}, but the unit is "{unit[:40]}"; make them agree'
    return None
