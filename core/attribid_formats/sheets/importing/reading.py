"""From a file to lots, with an account of everything that the file held."""

import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from attribid_formats.sheets.account import Account, shortened
from attribid_formats.sheets.grid import Line, letters
from attribid_formats.sheets.importing.cells import Cells
from attribid_formats.sheets.importing.columns import Column, assign_roles, list_columns
from attribid_formats.sheets.importing.extent import table_lines
from attribid_formats.sheets.importing.finding import FoundTable, find_table
from attribid_formats.sheets.importing.lots import LotMaker
from attribid_formats.sheets.importing.prices import marked_currencies
from attribid_formats.sheets.importing.recognition import stated_currency
from attribid_formats.sheets.importing.rows import Item, RowSorter
from attribid_formats.sheets.lot_columns import LAYOUT
from attribid_formats.sheets.lot_reading import read_lot_table
from attribid_formats.sheets.table import LISTED_FAULTS, Table
from attribid_formats.sheets.totals import plain_words
from attribid_schemas import limits
from attribid_schemas.currencies import MINOR_UNIT_DECIMALS
from attribid_schemas.problems import Code, FieldError, Refusal
from attribid_schemas.rfqs import LotSpec
from attribid_schemas.sheets import (
    ColumnRole,
    SheetColumn,
    SheetOptions,
    SheetRow,
    SheetWarning,
    Worksheet,
)

#: The columns of Attribid's own format that a plain list of items can have too.
_PLAIN: dict[str | None, ColumnRole] = {
    "lot": "id",
    "title": "title",
    "description": "description",
    "quantity": "quantity",
    "unit": "unit",
    "value": "value",
    "baseline": "baseline_price",
    "price basis": "price_basis",
    "item code": "item_code",
    "category": "category",
    "delivery date": "delivery_date",
    "currency": "currency",
}
#: A sheet with a lot column and one of these is in Attribid's format, whatever else it has.
_DECISIVE = {"attribute", "bundle", "mechanism", "opening price", "max rounds", "price decimals"}

_SETTLED_BY = {
    "columns": "Name them with the parameter `columns`, as in columns=A:title,B:quantity",
    "date_order": "The parameter `date_order` (day_first or month_first) settles such dates",
    "decimal_mark": "The parameter `decimal_mark` (point or comma) settles such numbers",
}


@dataclass
class SheetReading:
    """What a sheet holds. Its lots are complete only if it has no faults."""

    worksheets: list[Worksheet]
    header_row: int
    #: The same for all sheets with the same headers in the same columns. None without headers.
    headers_digest: str | None
    #: From the title block.
    title: str | None
    columns: list[SheetColumn] = field(default_factory=list)
    #: By the number of each lot's first row.
    lots: dict[int, LotSpec] = field(default_factory=dict)
    rows: list[SheetRow] = field(default_factory=list)
    warnings: list[SheetWarning] = field(default_factory=list)
    #: Each with the number of its row, or 0 if leaving out a row would not help.
    faults: list[tuple[int, FieldError]] = field(default_factory=list)
    #: The currencies that fit all marks on the prices. Empty if there are no marks.
    currencies: frozenset[str] = frozenset()
    #: The names of the options that would settle some of the faults.
    doubts: set[str] = field(default_factory=set)
    #: False in Attribid's format with attributes or auction settings, whose columns are fixed.
    is_correctable: bool = True

    @property
    def currency(self) -> str | None:
        """The currency of the sheet's prices, if their marks fit exactly one."""
        return min(self.currencies) if len(self.currencies) == 1 else None

    def require_no_faults(self) -> None:
        """Refuse the sheet if anything in it is at fault."""
        if errors := [error for _, error in self.faults]:
            detail = Refusal.of_fields(errors).detail
            detail += "".join(f". {_SETTLED_BY[doubt]}" for doubt in sorted(self.doubts))
            raise Refusal(Code.INVALID_REQUEST, detail, errors[:LISTED_FAULTS])


def read_buyer_sheet(
    data: bytes, currency: str, options: SheetOptions | None = None
) -> SheetReading:
    """Read any list of things to buy. Only an unreadable file or a wrong option is refused."""
    if currency not in MINOR_UNIT_DECIMALS:
        raise Refusal.at(["currency"], "is no ISO 4217 code; use one such as EUR or USD")
    options, account = options or SheetOptions(), Account()
    table, worksheets = find_table(data, options)
    reading = SheetReading(worksheets, table.header_row, _digest(table), _title(table))
    if others := [f'"{each.name}"' for each in worksheets if each.status == "has_table"]:
        account.warn(f"Only one worksheet is read. There are also items in {', '.join(others)}.")
    named = {n: LAYOUT.column(text)[0] for n, (text, _) in table.headers.items()}
    if "attribute" not in named.values():
        # Without an attribute, a level is more likely the floor of a building.
        named = {n: None if name == "level" else name for n, name in named.items()}
    strange = [
        n for n, name in named.items() if not name and not LAYOUT.is_note(table.headers[n][0])
    ]
    is_ours = "lot" in named.values() and (not strange or bool(_DECISIVE & set(named.values())))
    if is_ours and set(named.values()) - {None, *_PLAIN} and len(table.header_lines) == 1:
        _read_our_format(reading, table, currency, options, account)
    else:
        preset = {
            letters(n): _PLAIN[name] for n, name in named.items() if is_ours and name in _PLAIN
        }
        _read_list(reading, table, currency, options, account, preset)
    reading.rows, reading.warnings = account.rows(table.grid.lines), account.warnings()
    return reading


def _read_our_format(
    reading: SheetReading, found: FoundTable, currency: str, options: SheetOptions, account: Account
) -> None:
    if options.columns:
        message = (
            "cannot be corrected in a sheet with attributes or auction settings; edit its headers"
        )
        raise Refusal.at(["columns"], message)
    table = Table((found.grid, found.header_lines[0]), LAYOUT, options)
    reading.is_correctable = False
    for column in list_columns(found, table.rows):
        name = LAYOUT.column(column.text)[0]
        column.note = None if name else "Suppliers do not see it."
        role = _PLAIN.get(name) or (name or "ignore").replace(" ", "_")
        reading.columns.append(column.shown(role))
    reading.lots = read_lot_table(table, currency, account, prefers_clock=True)
    reading.faults = [(0, error) for error in table.errors()]


def _read_list(
    reading: SheetReading,
    table: FoundTable,
    currency: str,
    options: SheetOptions,
    account: Account,
    preset: dict[str, ColumnRole],
) -> None:
    reads_hidden = options.hidden_rows == "read" or (bool(preset) and not options.hidden_rows)
    lines = table_lines(table, account, reads_hidden=reads_hidden)
    columns = list_columns(table, lines)
    # A role that the buyer gives to one column is taken from the column that had it.
    kept = {name: role for name, role in preset.items() if role not in options.columns.values()}
    is_consistent = len(set(kept.values())) == len(kept)
    assign_roles(
        columns, table.grid.hidden_columns, (kept if is_consistent else {}) | options.columns
    )
    reading.columns = [column.shown() for column in columns]
    cells = Cells(table.grid, columns, lines, options)
    if lines and (message := _column_fault(cells, is_confirmed=bool(options.columns))):
        place = table.grid.address(table.header_row or 1, columns[0].index)
        reading.faults, reading.doubts = (
            [(0, FieldError(field=place, message=message))],
            {"columns"},
        )
        return
    counts = [
        each
        for each in columns
        if each.header.meanings[:1]
        and each.header.meanings[0].role == "quantity"
        and each.content == "numbers"
    ]
    if len(counts) > 1 and "quantity" in cells.columns and not options.columns:
        account.warn(
            f"Several columns hold quantities. {_named(cells.columns['quantity'])} is used."
        )
    items = RowSorter(cells, lines, account).items(set(options.skip_rows))
    _check_rows(table, cells, items, account)
    if preset:
        _refuse_repeats(cells, items)
    reading.lots = LotMaker(cells, items[: limits.LOTS_PER_RFQ], currency, account).lots()
    reading.faults, reading.doubts = cells.faults(), cells.doubts
    reading.currencies = marked_currencies(cells, [item.line for item in items])
    if not items or len(items) > limits.LOTS_PER_RFQ:
        message = (
            f"The sheet has {len(items):,} lines, and the limit is {limits.LOTS_PER_RFQ}; split it."
            if items
            else "The table has no line to buy; add one, or choose another worksheet or header row."
        )
        reading.faults.insert(0, (0, FieldError(field="", message=message)))


def _column_fault(cells: Cells, *, is_confirmed: bool) -> str | None:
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


def _may_be_quantity(column: Column) -> bool:
    return not column.header.meanings or plain_words(column.text) == "amount"


def _named(column: Column) -> str:
    return letters(column.index) + (f' ("{shortened(column.text, 40)}")' if column.text else "")


def _check_rows(table: FoundTable, cells: Cells, items: Sequence[Item], account: Account) -> None:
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


def _refuse_repeats(cells: Cells, items: Sequence[Item]) -> None:
    """In Attribid's own format an id names one lot, so the same row twice is not two lots."""
    first: dict[tuple[str, ...], int] = {}
    for line in (item.line for item in items if cells.has(item.line, "id")):
        content = tuple(cells.raw(line, role) for role in cells.columns)
        if (row := first.setdefault(content, line.number)) != line.number:
            cells.fault(line, "id", f"repeats row {row}; remove one, or give each its own id")


def _digest(table: FoundTable) -> str | None:
    headers = [(index, plain_words(text)) for index, (text, _) in sorted(table.headers.items())]
    return hashlib.sha256(json.dumps(headers).encode()).hexdigest() if headers else None


def _title(table: FoundTable) -> str | None:
    """The first text that stands alone above the table, with the line under it if that does too."""

    def is_title(line: Line) -> bool:
        text = line.cells[min(line.cells)].text
        is_words = len(re.findall(r"[^\W\d_]", text[:100])) > 4 and 6 < len(text) <= 150
        return (
            len(line.cells) == 1
            and is_words
            and not line.is_hidden
            and text[-1] not in ":."
            and not stated_currency(text)
        )

    lines = [line for line in table.above if is_title(line)][:2]
    texts = [shortened(line.cells[min(line.cells)].text) for line in lines]
    is_wrapped = len(lines) == 2 and lines[1].number == lines[0].number + 1
    return " ".join(texts if is_wrapped and all(map(str.isupper, texts)) else texts[:1]) or None
