"""What all workbook formats share: typed values as cells, merged cells, and the size limits."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from attribid_formats.sheets import grid
from attribid_formats.sheets.delimited import trimmed
from attribid_formats.sheets.grid import Cell, Line

_FORMAT_LITERAL = re.compile(r'\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|\[[^\]]*\]|[_*].|([$€£¥₹₩])')
_FIXED_DECIMALS = re.compile(r"[#,0]*0(?:\.(0{1,12}))?")

UNSAVED_FORMULA = Cell(
    "=", flaw="is a formula with no saved result; type the value, or save it from a spreadsheet"
)


class Merge(NamedTuple):
    """A merged range. Rows count from 1, columns from 0, and both ends belong to it."""

    top: int
    left: int
    bottom: int
    right: int


class SizeLimit:
    """Counts a workbook's rows and cells, and refuses the file once they are too many."""

    def __init__(self) -> None:
        self._rows = self._cells = 0

    def count(self, cells: int, filled_rows: int = 0) -> None:
        """Add to the counts."""
        self._cells += cells
        self._rows += filled_rows
        if self._cells > grid.CELLS or self._rows > grid.ROWS:
            raise grid.too_many_cells()


def cell_of(value: object, style: str = "") -> Cell | None:
    """The cell for a value with this number format. None if it is blank."""
    if isinstance(value, bool):
        return Cell(str(value).upper())
    if isinstance(value, date):
        day = value.date() if isinstance(value, datetime) else value
        return Cell(day.isoformat(), day=day)
    if isinstance(value, time | timedelta):
        return Cell(str(value), flaw="has been turned into a time; format it as text and retype it")
    if isinstance(value, int | float):
        return _number(value, style)
    text = trimmed(str(value).replace("_x000D_", ""))
    return Cell(text) if text else None


def error_cell(error: str) -> Cell:
    """A cell that shows an error such as ``#DIV/0!``."""
    return Cell(error, flaw=f"shows the error {error}; fix the formula, or type a value")


def apply_merges(lines: list[Line], merges: Iterable[Merge], limit: SizeLimit) -> None:
    """Repeat each merged cell on the filled rows that it covers, as a reader sees it."""
    numbers = [line.number for line in lines]
    for merge in merges:
        first, end = bisect_left(numbers, merge.top), bisect_right(numbers, merge.bottom)
        if first >= end or numbers[first] != merge.top or merge.left not in lines[first].cells:
            continue
        limit.count(end - first)
        cell = replace(lines[first].cells[merge.left], width=merge.right - merge.left + 1)
        lines[first].cells[merge.left] = cell
        for line in lines[first + 1 : end]:
            line.cells[merge.left] = replace(cell, is_continued=True)


def _number(value: float, style: str) -> Cell:
    number = Decimal(f"{value:.{grid.EXACT_DIGITS}g}")
    text = f"{number:f}"
    if not number.is_finite() or abs(number) >= 10**grid.EXACT_DIGITS:
        return Cell(text, flaw="has more digits than a spreadsheet keeps; retype it as text")
    if "%" in _FORMAT_LITERAL.sub("", style):
        return Cell(f"{number.scaleb(2):f}%")
    positive, shown = style.partition(";")[0], None
    if fixed := _FIXED_DECIMALS.fullmatch(_FORMAT_LITERAL.sub("", positive).strip("\\ ")):
        shown = number.quantize(Decimal(1).scaleb(-len(fixed[1] or "")), ROUND_HALF_UP)
        if shown == number:
            # Item 6.10 is stored as 6.1, and item 007 as 7.
            width = len(positive) if re.fullmatch(r"0+(\.0+)?", positive) else 0
            text, shown = f"{shown:f}".zfill(width), None
    marks = ("".join(found).strip() for found in _FORMAT_LITERAL.findall(positive))
    return Cell(text, number, currency_mark=next(filter(None, marks), ""), shown=shown)
