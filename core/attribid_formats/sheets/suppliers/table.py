"""Finding the table of suppliers in a file, and keeping account of its rows and errors."""

from collections.abc import Callable
from typing import TypeVar

from attribid_formats.sheets.account import Account, row_text, shortened
from attribid_formats.sheets.files import read_grids
from attribid_formats.sheets.grid import ROWS_TO_HEADER, Grid, Line, letters, unreadable
from attribid_formats.sheets.suppliers.columns import Column, likeness, read_columns
from attribid_schemas import limits
from attribid_schemas.problems import FieldError, Refusal
from attribid_schemas.supplier_sheets import SupplierColumn, SupplierColumnRole

Value = TypeVar("Value")

_MOST_FAULTS = 1_000
_HEADERS = 'put the headers "Name" and "Email" above the suppliers\' names and addresses'


class SupplierTable:
    """The table's columns and rows. Errors are collected, so that all are reported at once."""

    def __init__(self, data: bytes) -> None:
        self.account = Account()
        self._faults: dict[tuple[int, int], str] = {}
        self.grid, self.header = self._find(data)
        self.rows = [line for line in self.grid.lines if line.number > self.header.number]
        if len(self.rows) > limits.SHEET_ROWS or len(self.header.cells) > limits.SHEET_COLUMNS:
            most = f"{limits.SHEET_ROWS:,} rows and {limits.SHEET_COLUMNS} columns"
            raise Refusal.at([], f"The limit is {most}; split the list.")
        self.columns = read_columns(self.header, self.rows)
        for line in self.grid.lines:
            if line.number < self.header.number:
                self.leave_out(line, "it is above the headers")

    def with_role(self, role: SupplierColumnRole) -> list[Column]:
        """The columns that have this role, from the left."""
        return [each for each in self.columns if each.role == role]

    def shown_columns(self) -> list[SupplierColumn]:
        """How each column was understood."""
        return [
            SupplierColumn(
                column=letters(each.index), header=shortened(each.header), role=each.role
            )
            for each in self.columns
        ]

    def leave_out(self, line: Line, reason: str) -> None:
        """Report a row that is not read."""
        self.account.warn(f'"{row_text(line)}" is left out, because {reason}.', line)

    def read(self, line: Line, column: Column, read: Callable[[str], Value]) -> Value | None:
        """What ``read`` makes of a cell's text. None if the cell is blank or has an error."""
        if (cell := line.cells.get(column.index)) is None:
            return None
        try:
            if cell.flaw or cell.day:
                raise ValueError(cell.flaw or cell.unwanted_date)
            return read(cell.text)
        except ValueError as error:
            self.fault(line.number, column.index, str(error))
            return None

    def fault(self, row: int, column: int, message: str) -> None:
        """Record a cell's error, unless it already has one."""
        self._faults.setdefault((row, column), message)

    def require_no_faults(self) -> None:
        """Refuse the sheet if any cell has an error."""
        errors = [
            FieldError(field=self.grid.address(*place), message=message)
            for place, message in sorted(self._faults.items())[:_MOST_FAULTS]
        ]
        if errors:
            raise Refusal.of_fields(errors)

    def _find(self, data: bytes) -> tuple[Grid, Line]:
        grids = [grid for grid in read_grids(data, likeness) if grid.lines]
        if not grids:
            raise unreadable("The file is empty; fill it in and save it first.")
        found = [(grid, header) for grid in grids if (header := _header_of(grid))]
        if not found:
            line = max(grids[0].lines[:ROWS_TO_HEADER], key=likeness)
            place = grids[0].address(line.number, min(line.cells))
            message = f"the headers of a supplier list were not found; {_HEADERS}"
            raise Refusal.of_fields([FieldError(field=place, message=message)])
        for other, _ in found[1:]:
            self.account.warn(
                f'Only the worksheet "{found[0][0].name}" is read. To add the suppliers in '
                f'"{other.name}", upload it separately.'
            )
        return found[0]


def _header_of(grid: Grid) -> Line | None:
    """The first row that has a header for the names and one for the addresses."""
    for line in grid.lines[:ROWS_TO_HEADER]:
        roles = {column.role for column in read_columns(line, [])}
        if "name" in roles and roles & {"email", "contact"}:
            return line
    return None
