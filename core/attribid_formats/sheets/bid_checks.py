"""Checking that a bid sheet came back with the terms that were written into it."""

import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from functools import partial

from attribid_formats.numbers import UnreadableNumber, read_number
from attribid_formats.sheets.bid_writing import rows_of
from attribid_formats.sheets.grid import Cell, Line
from attribid_formats.sheets.table import Table, folded
from attribid_schemas.problems import FieldError, Refusal
from attribid_schemas.views import Position

_TEXTS = "title", "item code", "description", "instructions"
_AMOUNTS = "ask", "asked discount", "current price", "worth to buyer"
_BASIS = re.compile(r"(?:per )?([0-9][0-9.,' ]*)?(.*)", re.DOTALL)


def refuse_sheet(table: Table, row: Line, column: str, message: str) -> Refusal:
    """The refusal of a sheet that is wrong as a whole. Its other cells are not checked."""
    return Refusal.of_fields([FieldError(field=table.address(row, column), message=message)])


def require_rfq(table: Table, rfq: str) -> None:
    """Refuse a sheet that names another RFQ."""
    for row in table.rows:
        if (cell := table.cell(row, "rfq")) and folded(cell.text) != folded(rfq):
            message = "shows that this sheet belongs to another RFQ; download the one for this RFQ"
            raise refuse_sheet(table, row, "rfq", message)


def check_terms(table: Table, rows: Sequence[Line], lot: Position) -> None:
    """Record an error for each of the buyer's cells that the supplier changed.

    A cell that was cleared is not an error.
    """
    written = rows_of(lot)
    table.require_currency(rows, lot.currency)
    for column in _TEXTS:
        texts = {_letters(str(row.get(column) or "")) for row in written}
        for row in rows:
            if (cell := table.cell(row, column)) and _letters(cell.text) not in texts:
                message = (
                    f"is not the {column} of lot {lot.id} in this RFQ. If the sheet belongs to "
                    "another RFQ, download the right sheet. If you changed the cell, restore "
                    'it and write your remark under "notes"'
                )
                # A lot without a title shows its id, and a spreadsheet may reformat both.
                if not (column == "title" and cell.text == table.text(row, "lot")):
                    table.fault(row, column, message)
    for column in _AMOUNTS:
        amounts = {row.get(column) for row in written}
        if column == "asked discount":
            amounts = {lot.discount}
        for row in rows:
            if (cell := table.cell(row, column)) and not amounts & _readings(cell):
                message = 'was changed; restore it, and write your own price under "price"'
                table.fault(row, column, message)
    for row in rows:
        if (cell := table.cell(row, "price per")) and not _is_basis(cell.text, lot):
            basis = f"{lot.price_basis} {lot.unit}"
            message = (
                f'is "{cell.text[:40]}", but prices in this lot are per {basis}; '
                f"restore it, and give your price per {basis}"
            )
            table.fault(row, "price per", message)


def read_capacity(table: Table, rows: Sequence[Line], lot: Position) -> tuple[Decimal | None, Line]:
    """The smaller quantity in a quote for a split lot, and its row.

    Any other change to the quantity is an error.
    """
    changed = [
        row
        for row in rows
        if (cell := table.cell(row, "quantity")) and lot.quantity not in _readings(cell)
    ]
    if not changed:
        return None, rows[0]
    quantity, row = table.once(changed, "quantity", partial(read_quantity, table))
    whole = f"{lot.quantity:f} {lot.unit}"
    if quantity is None:
        return None, row
    if quantity > lot.quantity:
        table.fault(row, "quantity", f"is more than the {whole} that the buyer wants; restore it")
    elif not (lot.clock and lot.clock.split):
        cause = f"is {quantity}, but one supplier must supply all {whole}"
        table.fault(row, "quantity", f'{cause}; restore it, or write "no bid" as the price')
    elif lot.phase != "quote":
        table.fault(row, "quantity", f"can be changed only in a quote; restore it to {whole}")
    else:
        return quantity, row
    return None, row


def read_quantity(table: Table, row: Line, column: str) -> Decimal | None:
    """Read a quantity, and refuse one such as 1.200 that has two meanings.

    The decimal mark of the prices does not decide it, because a spreadsheet formats quantities
    separately.
    """
    if (cell := table.cell(row, column)) and len(_readings(cell)) > 1:
        smaller, larger = sorted(_readings(cell))
        message = f'"{cell.text}" could be {larger} or {smaller}; write {larger} or {smaller}0'
        table.fault(row, column, message)
        return None
    return table.amount(row, column)


def _letters(text: str) -> str:
    """Text without the spacing and punctuation that programs change when they save a file."""
    return re.sub(r"[\W_]", "", folded(text))


def _readings(cell: Cell) -> set[Decimal]:
    """Every number that the cell could mean, since a spreadsheet may show our 1000 as 1.000."""
    if cell.number is not None:
        return {cell.number}
    with suppress(UnreadableNumber):
        return {read_number(cell.text, decimal_mark="."), read_number(cell.text, decimal_mark=",")}
    return set()


def _is_basis(text: str, lot: Position) -> bool:
    if _letters(text) == _letters(lot.unit) and lot.price_basis == 1:
        return True
    if folded(text) == folded(f"{lot.price_basis} {lot.unit}"):
        return True
    parts = _BASIS.fullmatch(folded(text))
    if parts is None or _letters(parts[2]) != _letters(lot.unit):
        return False
    return lot.price_basis in _readings(Cell(parts[1] or "1"))
