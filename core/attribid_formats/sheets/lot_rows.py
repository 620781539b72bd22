"""In a sheet of Attribid's own format, the rows that are no lots, and the lots that repeat."""

from collections.abc import Sequence

from attribid_formats.sheets.account import Account
from attribid_formats.sheets.grid import Line
from attribid_formats.sheets.items import Headings, is_numbered_under, is_rate_only
from attribid_formats.sheets.lot_columns import LAYOUT
from attribid_formats.sheets.table import Table
from attribid_formats.sheets.totals import total_label
from attribid_schemas.sheets import RowKind

_NAMES = "lot", "title", "description"
_CHOICES = "attribute", "level", "bundle"
_TERMS = [column for column in LAYOUT.columns if column not in _NAMES]


def lot_rows(table: Table, account: Account) -> tuple[list[Line], dict[int, str | None]]:
    """The rows of lots, and by row number their headings. Other rows are set aside."""
    for line, why in table.passed_over:
        account.set_aside(line, why)
    rows, over, headings = [], {}, Headings()
    with_choices = {_text(table, row, "lot") for row in table.rows if table.has(row, *_CHOICES)}
    for position, row in enumerate(table.rows):
        later, number = table.rows[position + 1 : position + 6], _text(table, row, "lot")
        is_continued = (
            bool(later) and not table.has(later[0], "lot") and table.has(later[0], *_CHOICES)
        )
        is_plain = not (table.has(row, *_CHOICES) or is_continued or number in with_choices - {""})
        kind = _kind(table, row, later) if is_plain else None
        if kind == "heading":
            headings.add(number, _text(table, row, "title") or _text(table, row, "description"))
        if kind:
            account.set_aside(row, kind)
            continue
        rows.append(row)
        if number:
            over[row.number] = headings.over(number)
        if row.is_hidden:
            account.warn("The row is hidden in the sheet, but was read.", row)
    return rows, over


def flag_repeats(table: Table, rows: Sequence[Line]) -> None:
    """A price-only lot has one row. A second one like it may be a second need, or a slip."""
    counted = [row for row in rows if table.has(row, "quantity") and not table.has(row, *_CHOICES)]
    for row in counted[1:] if not any(table.has(row, *_CHOICES) for row in rows) else ():
        first = table.address(counted[0], "lot")
        message = f"repeats the lot in {first}; remove one row, or give each its own id"
        table.fault(row, "lot", message)


def _text(table: Table, row: Line, column: str) -> str:
    cell = table.cell(row, column)
    return cell.text if cell else ""


def _kind(table: Table, row: Line, later: Sequence[Line]) -> RowKind | None:
    number = _text(table, row, "lot")
    name = _text(table, row, "title") or _text(table, row, "description")
    label = total_label(number or name)
    is_labelled = label == "certain" or (label and not table.has(row, "quantity"))
    if is_labelled and not (number and name) and not table.has(row, "mechanism", "unit"):
        return "total"
    quantity = table.cell(row, "quantity")
    if is_rate_only(quantity) or (quantity and not quantity.text.strip("0.,")):
        return "rate_only"
    if name and not table.has(row, *_TERMS):
        following = next(filter(None, (_text(table, each, "lot") for each in later)), "")
        if is_numbered_under(following, number):
            return "heading"
        if not number:
            return "heading" if following else "remark"
    return None
