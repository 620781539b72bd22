"""Reading the table's cells by their column's role. A fault is noted, and reading goes on."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from typing import TypeVar

from attribid_formats import numbers
from attribid_formats.numbers import DecimalMark
from attribid_formats.sheets.days import AmbiguousDay, day_comes_first, read_day
from attribid_formats.sheets.grid import Cell, Grid, Line
from attribid_formats.sheets.importing.columns import Column
from attribid_formats.sheets.importing.recognition import split_per
from attribid_formats.sheets.quantities import quantity_in
from attribid_schemas.problems import FieldError
from attribid_schemas.sheets import ColumnRole, SheetOptions

Value = TypeVar("Value")

#: A dash, or a line to write on such as "$______".
_BLANK = re.compile(r"[$€£]?\s*[-_.=*…\u2013\u2014\s]+[$€£]?")
_AMOUNTS = "quantity", "baseline_price", "line_total", "value"


class Cells:
    """Each reading method returns None for a blank cell, and for one whose fault it has noted."""

    def __init__(
        self, grid: Grid, columns: Sequence[Column], lines: Sequence[Line], options: SheetOptions
    ) -> None:
        self._grid, self.all_columns = grid, columns
        self.columns: dict[ColumnRole, Column] = {
            each.role: each for each in reversed(columns) if each.role != "ignore"
        }
        self._faults: dict[tuple[int, int], str] = {}
        #: The options that would settle a fault.
        self.doubts: set[str] = set()
        stated = numbers.DECIMAL_MARKS.get(options.decimal_mark)
        self.decimal_mark = stated or self._decimal_mark_shown(lines)
        days = (cell.text for line in lines if (cell := self.cell(line, "delivery_date")))
        order = options.date_order
        self._day_first = order == "day_first" if order else day_comes_first(days)

    def cell(self, line: Line, role: ColumnRole) -> Cell | None:
        """The cell as it is, unless it is blank or only holds a dash."""
        cell = line.cells.get(self.columns[role].index) if role in self.columns else None
        return None if cell and not cell.flaw and _BLANK.fullmatch(cell.text[:200]) else cell

    def has(self, line: Line, *roles: ColumnRole) -> bool:
        """Whether any of these cells is filled."""
        return any(self.cell(line, role) for role in roles)

    def raw(self, line: Line, role: ColumnRole) -> str:
        """The cell's text without any check, or nothing."""
        cell = self.cell(line, role)
        return cell.text if cell else ""

    def fault(self, line: Line, role: ColumnRole, message: str) -> None:
        """Note a cell's first fault. Without such a column, it is noted at the row's start."""
        index = self.columns[role].index if role in self.columns else min(line.cells)
        self._faults.setdefault((line.number, index), message)

    def is_faulty(self, line: Line) -> bool:
        """Whether a fault has been noted in the row."""
        return any((line.number, each.index) in self._faults for each in self.all_columns)

    def faults(self) -> list[tuple[int, FieldError]]:
        """Each fault with its row's number, from the top."""
        return [
            (row, FieldError(field=self._grid.address(row, column), message=message))
            for (row, column), message in sorted(self._faults.items())
        ]

    def read(self, line: Line, role: ColumnRole, read: Callable[[Cell], Value]) -> Value | None:
        """What ``read`` makes of the cell. It may raise a ``ValueError`` with the fault."""
        cell = self.cell(line, role)
        if cell is None:
            return None
        if cell.flaw or (cell.day and role != "delivery_date"):
            self.fault(line, role, cell.flaw or cell.unwanted_date)
            return None
        try:
            return read(cell)
        except ValueError as error:
            if isinstance(error, numbers.AmbiguousNumber | AmbiguousDay):
                self.doubts.add("date_order" if role == "delivery_date" else "decimal_mark")
            self.fault(line, role, str(error))
            return None

    def name(self, line: Line, role: ColumnRole) -> str | None:
        """The cell's text on one line."""
        return self.read(line, role, lambda cell: " ".join(cell.text.split()))

    def day(self, line: Line) -> date | None:
        """The delivery date."""
        return self.read(
            line, "delivery_date", lambda cell: cell.day or read_day(cell.text, self._day_first)
        )

    def quantity_if_readable(self, line: Line) -> Decimal | None:
        """The quantity, without noting a fault."""
        cell = self.cell(line, "quantity")
        try:
            return quantity_in(cell, self.decimal_mark)[0] if cell else None
        except ValueError:
            return None

    def _decimal_mark_shown(self, lines: Sequence[Line]) -> DecimalMark | None:
        cells = (
            self.cell(line, role) for line in lines for role in self.columns if role in _AMOUNTS
        )
        typed = {split_per(cell.text)[0] for cell in cells if cell and cell.number is None}
        marks = {numbers.decimal_mark_shown(numbers.split_unit(text)[0]) for text in typed} - {None}
        return marks.pop() if len(marks) == 1 else None
