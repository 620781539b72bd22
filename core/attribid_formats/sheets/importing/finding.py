"""Finding the table in a file: its worksheet, and its header of one or two rows."""

import re
from dataclasses import dataclass
from itertools import pairwise

from attribid_formats.sheets.files import read_grids
from attribid_formats.sheets.grid import Cell, Grid, Line, unreadable
from attribid_formats.sheets.importing.recognition import Header, recognise, stated_currency
from attribid_schemas import limits
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.sheets import SheetOptions, Worksheet

#: The header is looked for among this many filled rows.
_ROWS_TO_HEADER = 100
_WORKSHEETS = 200
_NUMBER = re.compile(r"[^\w(]*[0-9][0-9.,' ]*\W*")
#: What stands under a header only to explain it, such as "(EUR)" or "per 100".
_EXPLANATION = re.compile(r"[(\[].*[)\]]|(in|en|per|pro|je|par|por) .{1,12}", re.IGNORECASE)


@dataclass(frozen=True)
class FoundTable:
    """A worksheet, and where its table starts."""

    grid: Grid
    #: None, one or two lines.
    header_lines: tuple[Line, ...]
    #: By column, the header's text and what it says.
    headers: dict[int, tuple[str, Header]]

    @property
    def header_row(self) -> int:
        """The number of the header's first row, or 0."""
        return self.header_lines[0].number if self.header_lines else 0

    @property
    def above(self) -> list[Line]:
        """The lines of the title block."""
        return [line for line in self.grid.lines if line.number < self.header_row]

    @property
    def body(self) -> list[Line]:
        """The lines under the header."""
        last = self.header_lines[-1].number if self.header_lines else 0
        return [line for line in self.grid.lines if line.number > last]

    @property
    def currency_mark(self) -> str:
        """The currency that the title block, or a remark under the table, states for all prices."""
        lines = [line for line in (*self.above, *self.body[-10:]) if len(line.cells) <= 4]
        texts = (" ".join(line.cells[n].text for n in sorted(line.cells)) for line in lines)
        return next(filter(None, map(stated_currency, texts)), "")

    @property
    def roles(self) -> set[str]:
        """The first meaning of each header that is known."""
        return {each.meanings[0].role for _, each in self.headers.values() if each.meanings}

    @property
    def lists_items(self) -> bool:
        """Whether it has a quantity and another known column, as a list of things to buy has."""
        return "quantity" in self.roles and len(self.roles) > 1 and bool(self.body)


def find_table(data: bytes, options: SheetOptions) -> tuple[FoundTable, list[Worksheet]]:
    """The table that was asked for or that looks best, and what each worksheet holds."""
    grids = read_grids(data, _likeness)
    if len(grids) > _WORKSHEETS:
        message = f"The limit is {_WORKSHEETS} worksheets; copy the table to a new workbook."
        raise unreadable(message, Code.BODY_TOO_LARGE)
    tables = {grid.name: _best_table(grid) for grid in grids if grid.lines}
    if not tables:
        raise unreadable("The file is empty; fill it in and save it first.")
    named = [table for name, table in tables.items() if name.strip() == options.worksheet]
    if options.worksheet and not named:
        names = ", ".join(f'"{name}"' for name in tables if name)
        fix = f"use one of {names}" if names else "leave it out for a CSV file"
        raise Refusal.at(["worksheet"], f"is not a visible, filled worksheet of this file; {fix}")
    chosen = max(named or tables.values(), key=_preference)
    if options.header_row not in (None, chosen.header_row):
        chosen = _table_at(chosen.grid, options.header_row or 0)
    return chosen, [_worksheet(grid, tables.get(grid.name), chosen) for grid in grids if grid.name]


def header_roles(line: Line) -> dict[int, str]:
    """By column, the role that each cell names. Empty if the line has numbers, as data has."""
    if len(line.cells) > limits.SHEET_COLUMNS or any(map(_is_number, line.cells.values())):
        return {}
    return {n: role for n, cell in line.cells.items() if (role := _role(recognise(cell.text)))}


def _role(header: Header) -> str | None:
    return header.meanings[0].role if header.meanings else None


def _is_number(cell: Cell) -> bool:
    return cell.number is not None or bool(cell.day or _NUMBER.fullmatch(cell.text[:40]))


def _likeness(line: Line) -> int:
    cells = list(line.cells.values())[: limits.SHEET_COLUMNS]
    known = {_role(recognise(cell.text)) for cell in cells} - {None}
    return len(known) * limits.SHEET_COLUMNS + len(cells)


def _preference(table: FoundTable) -> tuple[bool, bool, int]:
    """Of several lists of items the first is read, unless one is named as Attribid names it."""
    is_ours = table.grid.name.casefold() == "lots" and bool(table.roles)
    return is_ours, table.lists_items, 0 if table.lists_items else len(table.roles)


def _worksheet(grid: Grid, table: FoundTable | None, chosen: FoundTable) -> Worksheet:
    if grid.is_hidden or grid is chosen.grid:
        return Worksheet(name=grid.name, status="hidden" if grid.is_hidden else "read")
    has_table = table is not None and table.lists_items
    return Worksheet(name=grid.name, status="has_table" if has_table else "no_table")


def _best_table(grid: Grid) -> FoundTable:
    lines = grid.lines[:_ROWS_TO_HEADER]
    pairs = [_two_rows(grid, *pair) for pair in pairwise(lines)]
    singles = [_one_row(grid, line) for line in lines]
    candidates = sorted(
        [*filter(None, pairs), *singles],
        key=lambda table: (table.header_lines[-1].number, -len(table.header_lines)),
    )
    best = max(candidates, key=lambda table: (len(table.roles), len(table.header_lines)))
    # A second table further down may have more known headers than the first.
    first = next((each for each in candidates if each.lists_items and len(each.roles) > 2), best)
    if first.header_lines[-1].number + 1 < best.header_row:
        return first
    widest = max(len(line.cells) for line in lines)
    if len(best.roles) > 1 or (best.roles and 2 * len(best.headers) > widest):
        return best
    start = next(line for line in lines if 2 * len(line.cells) > widest)
    has_numbers = any(map(_is_number, start.cells.values()))
    return FoundTable(grid, (), {}) if has_numbers else _one_row(grid, start)


def _table_at(grid: Grid, row: int) -> FoundTable:
    if not row:
        return FoundTable(grid, (), {})
    lines = [line for line in grid.lines if line.number >= row][:2]
    if not lines or lines[0].number != row:
        message = f"row {row} is empty; give the number of the row that holds the headers"
        raise Refusal.at(["header_row"], message)
    return (_two_rows(grid, *lines) if len(lines) == 2 else None) or _one_row(grid, lines[0])


def _one_row(grid: Grid, line: Line) -> FoundTable:
    cells = sorted(line.cells.items())[: limits.SHEET_COLUMNS + 1]
    return FoundTable(grid, (line,), {n: (cell.text, recognise(cell.text)) for n, cell in cells})


def _two_rows(grid: Grid, top: Line, bottom: Line) -> FoundTable | None:
    """The table under these two lines, if they are one header."""
    lower = {n: cell for n, cell in bottom.cells.items() if not cell.is_continued}
    cells = [*top.cells.values(), *lower.values()]
    if bottom.number != top.number + 1 or not lower or len(cells) > limits.SHEET_COLUMNS:
        return None
    if any(_is_number(cell) or cell.text.endswith(":") for cell in cells):
        return None
    groups = _groups(top, lower)
    headers = {
        n: _joined(groups.get(n, ""), lower[n].text if n in lower else "", n in _shared(groups))
        for n in sorted(top.cells.keys() | lower.keys())
    }
    table = FoundTable(grid, (top, bottom), headers)
    upper_roles, lower_roles = _one_row(grid, top).roles, _one_row(grid, bottom).roles
    if len(lower_roles) > max(len(upper_roles), 1):
        # The top row names groups of columns, unless it is a title that starts at the left edge.
        is_title = min(top.cells) <= min(bottom.cells) and len(top.cells) < 3
        return None if is_title and table.roles <= lower_roles else table
    explains = [n for n, cell in lower.items() if _explains(cell)]
    completes = [n for n in lower if _completes(groups.get(n, ""), lower[n].text)]
    is_header = len(explains) == len(lower) or (
        len(lower) > 1 and 2 * len({*explains, *completes}) > len(lower)
    )
    return table if is_header and len(top.cells) > 1 else None


def _explains(cell: Cell) -> bool:
    is_mark = cell.text == recognise(cell.text).currency_mark
    return is_mark or bool(len(cell.text) < 20 and _EXPLANATION.fullmatch(cell.text))


def _completes(top: str, lower: str) -> bool:
    return any(recognise(text).meanings for text in (f"{top} {lower}", lower))


def _groups(top: Line, lower: dict[int, Cell]) -> dict[int, str]:
    """The top row's text over each column. In CSV, a merged cell leaves blanks to its right."""
    groups = {n: cell.text for n, cell in top.cells.items()}
    for start, cell in top.cells.items():
        end = start + 1
        while start in lower and end in lower and end not in top.cells:
            if cell.width > 1 and end >= start + cell.width:
                break
            groups[end] = cell.text
            end += 1
    return groups


def _shared(groups: dict[int, str]) -> set[int]:
    """The columns whose top cell also stands over a neighbour."""
    return {n for n, text in groups.items() if text in (groups.get(n - 1), groups.get(n + 1))}


def _joined(top: str, lower: str, is_group: bool) -> tuple[str, Header]:
    """Under a group "Price", the header "Unit" means the unit price."""
    text = f"{top} {lower}".strip()
    readings = [f"{lower} {top}"] * is_group + [text, f"{lower} ({top})", f"{top} ({lower})"]
    found = (header for each in readings if (header := recognise(each.strip())).meanings)
    return text, next(found, recognise(text))
