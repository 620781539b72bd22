"""Reading the .xls files of Excel 97 to 2003, which many ERPs still export."""

import io
from typing import Any

from attribid_formats.sheets import workbooks
from attribid_formats.sheets.compound_files import workbook_stream
from attribid_formats.sheets.grid import Cell, Grid, Line
from attribid_formats.sheets.workbooks import Merge, SizeLimit


def read_xls(data: bytes) -> list[Grid]:
    """The file's worksheets."""
    import xlrd

    grids, limit = [], SizeLimit()
    with xlrd.open_workbook(
        file_contents=workbook_stream(data),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    ) as book:
        for index in range(book.nsheets):
            sheet = book.sheet_by_index(index)
            hidden = Grid(sheet.name, [], is_hidden=True)
            grids.append(hidden if sheet.visibility else _grid(book, sheet, limit))
            book.unload_sheet(index)
    return grids


def _grid(book: Any, sheet: Any, limit: SizeLimit) -> Grid:
    hidden_rows = {index for index, row in sheet.rowinfo_map.items() if row.hidden}
    lines = []
    for index, row in enumerate(sheet.get_rows()):
        cells = {n: cell for n, each in enumerate(row) if (cell := _cell(book, each))}
        limit.count(len(row) or 1, bool(cells))
        if cells:
            lines.append(Line(index + 1, cells, is_hidden=index in hidden_rows))
    merges = (Merge(top + 1, left, end, right - 1) for top, end, left, right in sheet.merged_cells)
    workbooks.apply_merges(lines, merges, limit)
    hidden_columns = frozenset(n for n, column in sheet.colinfo_map.items() if column.hidden)
    return Grid(sheet.name, lines, hidden_columns=hidden_columns)


def _cell(book: Any, cell: Any) -> Cell | None:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return workbooks.error_cell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return workbooks.cell_of(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE:
        try:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
        except OverflowError:
            return workbooks.error_cell("####")
        return workbooks.cell_of(moment if cell.value >= 1 else moment.time())
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return workbooks.cell_of(cell.value, (style and style.format_str) or "")
    return workbooks.cell_of(cell.value)
