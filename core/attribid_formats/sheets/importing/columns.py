"""Deciding what each column holds, from its header, its cells and the buyer's corrections."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from attribid_formats.numbers import split_unit
from attribid_formats.sheets.account import shortened
from attribid_formats.sheets.grid import Cell, Line, letters, unreadable
from attribid_formats.sheets.importing.finding import FoundTable
from attribid_formats.sheets.importing.recognition import Header
from attribid_formats.sheets.importing.vocabulary import Content, Meaning
from attribid_formats.sheets.totals import plain_words
from attribid_schemas import limits
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.sheets import ColumnRole, SheetColumn

_EXAMPLES, _EXAMPLE_CHARACTERS = 3, 40
_NUMBER = re.compile(r"\W{0,3}[0-9][0-9.,'\s]*\W{0,3}")
_CODE = re.compile(r"\S{1,3}|(?=.*[0-9])\S{1,30}|[A-Z0-9]+[-_./][A-Z0-9 ./_-]+|[A-Z0-9. -]*[0-9]")
_NOTES = re.compile(r"(note|comment|remark|bemerkung|kommentar|remarque|observa|nota|comentario)")
_PRICES = "baseline_price", "line_total", "value"
#: A hidden column is used only if no visible one can do its job.
_HIDDEN_RANK = 10


@dataclass
class Column:
    """One column of the table."""

    index: int
    text: str
    header: Header
    #: Its cells in the rows that have most of the table's columns filled.
    cells: list[Cell]
    role: ColumnRole = "ignore"
    note: str | None = None

    @property
    def content(self) -> Content:
        """What most of its cells are."""
        kinds = Counter(map(_content, self.cells))
        if 2 * kinds["words"] >= len(self.cells):
            return "words"
        return "numbers" if 2 * kinds["numbers"] > len(self.cells) else "codes"

    def shown(self, role: str | None = None) -> SheetColumn:
        """The column as the buyer is told of it."""
        texts = dict.fromkeys(shortened(cell.text, _EXAMPLE_CHARACTERS) for cell in self.cells[:20])
        return SheetColumn(
            column=letters(self.index),
            header=shortened(self.text),
            role=role or self.role,
            note=self.note,
            examples=list(texts)[:_EXAMPLES],
        )


def list_columns(table: FoundTable, lines: Sequence[Line]) -> list[Column]:
    """Every column that has a header or a cell in these lines, still without a role."""
    indices = sorted({n for line in lines for n in line.cells} | table.headers.keys())
    if len(indices) > limits.SHEET_COLUMNS:
        message = f"The limit is {limits.SHEET_COLUMNS} columns; delete those that are not needed."
        raise unreadable(message, Code.BODY_TOO_LARGE)
    widths = sorted(len(line.cells) for line in lines)
    usual = widths[len(widths) * 3 // 4] if widths else 0
    full = [line for line in lines if 2 * len(line.cells) > usual]

    def cells(index: int) -> list[Cell]:
        found = (
            [line.cells[index] for line in each if index in line.cells] for each in (full, lines)
        )
        return next(filter(None, found), [])

    columns = [Column(n, *table.headers.get(n, ("", Header())), cells(n)) for n in indices]
    stated = table.currency_mark
    for column in columns:
        column.header = replace(column.header, currency_mark=column.header.currency_mark or stated)
    return columns


def assign_roles(
    columns: Sequence[Column], hidden: frozenset[int], corrections: Mapping[str, ColumnRole]
) -> None:
    """Give each column its role. Only ``description`` can be the role of several."""
    taken = _apply_corrections(columns, corrections)
    free = [each for each in columns if letters(each.index) not in corrections]
    claims = [
        (meaning.rank + _HIDDEN_RANK * (each.index in hidden), each.index, meaning.role, each)
        for each in free
        for meaning in _possible(each)
        if meaning.role != "description" or each.index not in hidden
    ]
    for _, _, role, column in sorted(claims, key=lambda claim: claim[:3]):
        if column.role == "ignore" and (role not in taken or role == "description"):
            column.role = role
            taken.setdefault(role, column)
    _settle_doubts(free, taken)
    for column in free:
        column.note = column.note or _note(column, taken, column.index in hidden)


def _content(cell: Cell) -> Content:
    if cell.number is not None or _NUMBER.fullmatch(cell.text[:40]):
        return "numbers"
    return "codes" if _CODE.fullmatch(cell.text[:40]) else "words"


def _apply_corrections(
    columns: Sequence[Column], corrections: Mapping[str, ColumnRole]
) -> dict[ColumnRole, Column]:
    by_letters = {letters(each.index): each for each in columns}
    taken: dict[ColumnRole, Column] = {}
    for name, role in corrections.items():
        if name not in by_letters:
            message = f"is not a column of the table; use one of {', '.join(by_letters)}"
            raise Refusal.at(["columns", name], message)
        if role in taken and role not in ("ignore", "description"):
            other = letters(taken[role].index)
            raise Refusal.at(
                ["columns", name], f"is the same as column {other}; change one of them"
            )
        by_letters[name].role, taken[role] = role, by_letters[name]
    return taken


def _possible(column: Column) -> list[Meaning]:
    """A price column that was left blank for suppliers to fill in has no use."""
    has_amounts = any(re.search("[1-9]", cell.text) and not cell.flaw for cell in column.cells)
    return [
        each
        for each in column.header.meanings
        if (column.cells or each.role == "quantity")
        and (has_amounts or each.role not in _PRICES)
        and (not each.over or column.content in each.over)
    ]


def _settle_doubts(free: Sequence[Column], taken: dict[ColumnRole, Column]) -> None:
    """Headers whose meaning depends on which other columns there are."""
    for column in free:
        words = plain_words(column.text)
        is_counted = all(re.fullmatch(r"[0-9]+", split_unit(c.text)[0]) for c in column.cells)
        if words == "amount" and "quantity" not in taken:
            if "unit" in taken or "baseline_price" in taken:
                _change(column, "quantity", taken, "It is taken as the quantity, as no other is.")
            elif is_counted:
                _change(column, "ignore", taken, "It could be a quantity or a sum of money.")
        elif column.role == "price_basis" and not taken.keys() & {"baseline_price", "value"}:
            if words == "price unit" and not is_counted and column.content == "numbers":
                _change(column, "baseline_price", taken, "It is taken as the price of one unit.")
        elif column.role == "ignore" and any(each.role == "title" for each in _possible(column)):
            column.role = "description"


def _change(column: Column, role: ColumnRole, taken: dict[ColumnRole, Column], note: str) -> None:
    taken.pop(column.role, None)
    column.role, column.note, taken[role] = role, note, column


def _note(column: Column, taken: Mapping[ColumnRole, Column], is_hidden: bool) -> str | None:
    if column.role != "ignore":
        if column.role in _PRICES and column.header.includes_tax:
            return "Its header says that it includes tax, and suppliers may quote without tax."
        return "It is hidden in the sheet." if is_hidden else None
    possible = _possible(column)
    if not column.cells:
        return "It is empty."
    if is_hidden:
        return "It is hidden in the sheet."
    if rival := next((taken[each.role] for each in possible if each.role in taken), None):
        return f"Column {letters(rival.index)} is used instead."
    if any(each.role in _PRICES for each in column.header.meanings):
        return "It has no prices in it."
    if _NOTES.match(plain_words(column.text)):
        return "Notes may be private, so suppliers do not see them."
    return "Its header was not recognised." if column.text else "It has no header."
