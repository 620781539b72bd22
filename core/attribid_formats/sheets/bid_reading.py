"""A filled bid sheet as moves, remarks for the buyer, and a list of what was not read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from attribid_formats.lot_labels import item_name
from attribid_formats.sheets.bid_checks import require_rfq
from attribid_formats.sheets.bid_moves import LotRows, SheetBid, find_name, match_name
from attribid_formats.sheets.bid_writing import LAYOUT, rows_of
from attribid_formats.sheets.grid import Line
from attribid_formats.sheets.table import Table
from attribid_formats.sheets.totals import total_label
from attribid_schemas.bids import LeaveRequest
from attribid_schemas.views import LotView, Position


@dataclass(frozen=True)
class FilledSheet:
    """Everything that a supplier wrote in a bid sheet."""

    bids: list[SheetBid] = field(default_factory=list)
    #: Its notes on lots, and its remarks under the table.
    remarks: list[str] = field(default_factory=list)
    #: A sentence for each row or column that was not read.
    skipped: list[str] = field(default_factory=list)


def read_bid_sheet(data: bytes, lots: Sequence[Position]) -> list[SheetBid]:
    """A move for each lot that the sheet answers, in the sheet's order."""
    return read_filled_sheet(data, lots).bids


def read_filled_sheet(
    data: bytes, lots: Sequence[Position], *, rfq: str | None = None
) -> FilledSheet:
    """The whole sheet. With ``rfq``, one that names another RFQ is refused.

    Once a sheet answers any lot that needs a quote, the other such lots are "no bid" if it leaves
    them blank. In every other phase, a blank lot is not answered.
    """
    table, sheet = Table(data, LAYOUT), FilledSheet()
    if rfq:
        require_rfq(table, rfq)
    for cell in table.header.cells.values():
        if LAYOUT.column(cell.text)[0] is None:
            sheet.skipped.append(f'The column "{cell.text[:100]}" is your own, and was not read.')
    known = {lot.id: lot for lot in lots}
    groups = _rows_by_lot(table, known, sheet)
    filled = {name for name, rows in groups.items() if any(_answers(table, row) for row in rows)}
    is_quote = any(known[name].phase == "quote" for name in filled)
    for name, rows in groups.items():
        lot = known[name]
        sheet.remarks.extend(_notes(table, rows, lot))
        if name in filled or (lot.clock and rows_of(lot)):
            bid = LotRows(table, rows, lot).read()
            if bid and (name in filled or (is_quote and not _is_left_to_proxy(lot))):
                sheet.bids.append(bid)
    table.finish()
    for lot in lots if is_quote else ():
        if lot.phase == "quote" and lot.id not in groups and _needs_answer(lot):
            place = {"": table.address(table.header, "lot")}
            sheet.bids.append(SheetBid(lot.id, LeaveRequest(round=lot.round), place))
    return sheet


def _rows_by_lot(
    table: Table, known: Mapping[str, Position], sheet: FilledSheet
) -> dict[str, list[Line]]:
    """Totals and remarks are set aside, and noted in ``sheet``."""
    lines = []
    for row in table.rows:
        name, title = table.cell(row, "lot"), table.cell(row, "title")
        is_lot = name is not None and find_name(name.text, known) is not None
        if is_lot or table.has(row, "attribute", "level", "bundle"):
            lines.append(row)
        elif (label := name or title) and total_label(label.text) and table.has(row, "price"):
            sheet.skipped.append(f'Row {row.number}, "{label.text}", is a total and was skipped.')
        elif _answers(table, row):
            lines.append(row)
        elif table.has(row, "round"):
            sheet.skipped.append(f"Row {row.number} names no lot of this RFQ and has no price.")
        else:
            sheet.remarks.append(" ".join(cell.text for _, cell in sorted(row.cells.items())))
    groups: dict[str, list[Line]] = {}
    for stated, rows in table.grouped(lines, "lot").items():
        if found := find_name(stated, known):
            groups.setdefault(found, []).extend(rows)
        elif any(_answers(table, row) for row in rows):
            match_name(table, (rows[0], "lot"), stated, known)
    return groups


def _answers(table: Table, row: Line) -> bool:
    flags = table.flag(row, "leave"), table.flag(row, "last and final")
    return any(flags) or table.has(row, "price", "discount")


def _notes(table: Table, rows: Sequence[Line], lot: Position) -> list[str]:
    notes = dict.fromkeys(cell.text for row in rows if (cell := table.cell(row, "notes")))
    # Sheets of earlier releases have the instructions in this column.
    ours = {row["instructions"] for row in rows_of(lot)} if notes else set()
    return [f"{item_name(lot)} (lot {lot.id}): {note}" for note in notes if note not in ours]


def _needs_answer(lot: Position) -> bool:
    return not isinstance(lot, LotView) or lot.awaited


def _is_left_to_proxy(lot: Position) -> bool:
    return isinstance(lot, LotView) and lot.proxy and not lot.awaited and lot.my_move is None
