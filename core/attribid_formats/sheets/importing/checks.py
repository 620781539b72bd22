"""Checks of the table as a whole: its columns, and the shape of its rows."""

from collections.abc import Sequence

from attribid_formats.sheets.account import Account, shortened
from attribid_formats.sheets.grid import letters
from attribid_formats.sheets.importing.cells import Cells
from attribid_formats.sheets.importing.columns import Column
from attribid_formats.sheets.importing.finding import FoundTable
from attribid_formats.sheets.importing.rows import Item
from attribid_formats.sheets.totals import plain_words


def column_fault(cells: Cells, *, is_confirmed: bool) -> str | None:
    """Why the columns do not make a list of items, if they do not."""
    if not cells.columns.keys() & {"title", "description", "item_code", "id"}:
        headers = ", ".join(_named(each) for each in cells.all_columns[:12])
        return f"no header is known to name the items; say which of these columns does: {headers}"
    unknown = [
        _named(each)
        for each in cells.all_columns
        if each.role == "ignore" and each.content == "numbers" and _may_be_quantity(each)
    ]
    if unknown and "quantity" not in cells.columns and not is_confirmed:
        return (
            "no header is known to mean the quantity; say whether one of these columns holds it: "
            + ", ".join(unknown[:12])
        )
    return None


def warn_of_rival_quantities(cells: Cells, account: Account) -> None:
    """Say which column is used, if several hold quantities."""
    rivals = [
        each
        for each in cells.all_columns
        if each.content == "numbers" and any(m.role == "quantity" for m in each.header.meanings)
    ]
    if len(rivals) > 1 and (used := cells.columns.get("quantity")):
        account.warn(f"Several columns hold quantities. Column {_named(used)} is used.")


def _may_be_quantity(column: Column) -> bool:
    return not column.header.meanings or plain_words(column.text) == "amount"


def _named(column: Column) -> str:
    return letters(column.index) + (f' ("{shortened(column.text, 40)}")' if column.text else "")


def check_rows(table: FoundTable, cells: Cells, items: Sequence[Item], account: Account) -> None:
    """An unquoted ``12,5`` makes two cells of one, and pushes the rest of its row along."""
    widths = [item.line.commas_made for item in items]
    header = [line.commas_made for line in table.header_lines]
    usual = max([*header, min(widths) if len(widths) > 1 or (not header and widths) else 0])
    for line in (item.line for item in items):
        is_past_header = line.commas_made and table.headers and max(line.cells) >= max(header)
        if line.commas_made > usual or is_past_header:
            message = "is in a row with more cells than the header; put 12,5 or a,b in quotes"
            cells.fault(line, "quantity", message)
        if line.is_hidden:
            account.warn("The row is hidden in the sheet, but was read.", line)


def refuse_repeats(cells: Cells, items: Sequence[Item]) -> None:
    """In Attribid's own format an id names one lot, so the same row twice is not two lots."""
    first: dict[tuple[str, ...], int] = {}
    for line in (item.line for item in items if cells.has(item.line, "id")):
        content = tuple(cells.raw(line, role) for role in cells.columns)
        if (row := first.setdefault(content, line.number)) != line.number:
            cells.fault(line, "id", f"repeats row {row}; remove one, or give each its own id")
