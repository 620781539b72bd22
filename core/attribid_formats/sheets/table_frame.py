"""A table's header, its rows and its faults, before any cell is read as a value."""

from collections.abc import Iterable
from itertools import islice

from attribid_formats.sheets.grid import Cell, Grid, Line
from attribid_formats.sheets.headers import Layout, find_header, header_fault
from attribid_schemas.problems import Code, FieldError, Refusal
from attribid_schemas.sheets import RowKind, SheetOptions

LISTED_FAULTS = 1_000


class TableFrame:
    """Finds cells by their column's name, and collects faults by their cell."""

    def __init__(
        self, data: bytes | tuple[Grid, Line], layout: Layout, options: SheetOptions
    ) -> None:
        """``data`` is a file, or a worksheet and its header if those have been found."""
        self._grid, self.header = find_header(data, layout) if isinstance(data, bytes) else data
        self._faults: dict[tuple[int, int, str], str] = {}
        self._columns: dict[str, int] = {}
        self._header_marks: dict[str, str] = {}
        self._read_header(layout)
        self.lines = self._grid.lines
        skipped = set(options.skip_rows)
        kinds = [
            (line, "skipped" if line.number in skipped else self._kind(line, options))
            for line in self.lines
            if line is not self.header
        ]
        self.rows = [line for line, kind in kinds if kind is None]
        #: The filled lines that are neither the header nor among the rows, and why.
        self.passed_over: list[tuple[Line, RowKind]] = [(n, kind) for n, kind in kinds if kind]
        self._check_shape(layout)

    @property
    def fault_count(self) -> int:
        """How many cells are at fault so far."""
        return len(self._faults)

    def cell(self, row: Line, column: str) -> Cell | None:
        """The cell as it is."""
        return row.cells.get(self._columns.get(column, -1))

    def has(self, row: Line, *columns: str) -> bool:
        """Whether any of these cells is filled."""
        return any(self.cell(row, column) for column in columns)

    def address(self, row: Line, column: str) -> str:
        """The cell's address; that of the row's lot where the sheet has no such column."""
        index = self._columns[column if column in self._columns else "lot"]
        return self._grid.address(row.number, index)

    def fault(self, row: Line, column: str, message: str) -> None:
        """Note a cell's first fault."""
        if column in self._columns:
            self._faults.setdefault((row.number, self._columns[column], ""), message)
        else:
            message = f'"{column}", for which there is no column, {message}'
            self._faults.setdefault((row.number, self._columns["lot"], column), message)

    def errors(self) -> list[FieldError]:
        """The faults so far, from the top."""
        return [
            FieldError(field=self._grid.address(row, column), message=message)
            for (row, column, _), message in sorted(self._faults.items())
        ]

    def finish(self, others: Iterable[FieldError] = ()) -> None:
        """Refuse the sheet if anything was at fault, here or in another table of the file."""
        if errors := [*self.errors(), *others]:
            detail = Refusal.of_fields(errors).detail
            raise Refusal(Code.INVALID_REQUEST, detail, errors[:LISTED_FAULTS])

    def has_column(self, column: str) -> bool:
        """Whether the sheet has a column of this name."""
        return column in self._columns

    def _read_header(self, layout: Layout) -> None:
        row, unknown = self.header.number, []
        for index, cell in self.header.cells.items():
            column, mark = layout.column(cell.text)
            if column is None:
                unknown.append((index, cell.text))
            elif column in self._columns:
                twin = self.address(self.header, column)
                self._faults[row, index, ""] = f'is a second "{column}", after {twin}; keep one'
            else:
                self._columns[column], self._header_marks[column] = index, mark
        absent = [column for column in layout.columns if column not in self._columns]
        for index, text in unknown[:LISTED_FAULTS]:
            if message := header_fault(text, layout, absent):
                self._faults[row, index, ""] = message

    def _kind(self, line: Line, options: SheetOptions) -> RowKind | None:
        """Why the line is not one of the table's rows. None if it is one."""
        if line.number < self.header.number:
            return "above_table"
        if line.cells == self.header.cells:
            return "repeated_header"
        if line.is_hidden and options.hidden_rows == "skip":
            return "hidden"
        if line.cells.keys() == {0} and line.cells[0].text.startswith(("# ", "```")):
            return "remark"
        return None if any(index in line.cells for index in self._columns.values()) else "remark"

    def _check_shape(self, layout: Layout) -> None:
        """An unquoted ``12,5`` makes two cells of one, and pushes the rest of its row along."""
        widths = [row.commas_made for row in self.rows]
        usual = max(self.header.commas_made, min(widths) if len(widths) > 1 else 0)
        for row in self.rows:
            for column in layout.amounts if row.commas_made > usual else ():
                cell, after = self.cell(row, column), self._columns.get(column, -2) + 1
                if cell and row.cells.get(after, Cell("")).text[:1].isdigit():
                    message = "seems split by a comma; put it in quotes, or write it with a point"
                    self.fault(row, column, message)
        if not (self._grid.name and layout.open_ended):
            headed, first = self.header.cells, min(self.header.cells)
            places = ((row.number, index) for row in self.rows for index in row.cells)
            strays = (each for each in places if each[1] > first and each[1] not in headed)
            # There may be millions, and a fault takes far more memory than its cell.
            for number, index in islice(strays, LISTED_FAULTS):
                message = "is under no header; clear it, or look for a stray separator"
                self._faults[number, index, ""] = message
