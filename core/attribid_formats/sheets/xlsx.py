"""Reading xlsx: what was typed, rather than what the spreadsheet made of it."""

import io
import posixpath
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any

from lxml import etree

from attribid_formats.sheets import workbooks
from attribid_formats.sheets.grid import Cell, Grid, Line
from attribid_formats.sheets.workbooks import Merge, SizeLimit

_LAST_COLUMN = 16_384


@dataclass
class _Outline:
    """What openpyxl does not report when it reads a worksheet row by row."""

    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


def read_xlsx(data: bytes, archive: zipfile.ZipFile, book_part: str) -> list[Grid]:
    """The worksheets of a file whose archive has been checked."""
    from openpyxl import load_workbook

    def load(*, results: bool) -> Any:
        return load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)

    grids, limit, parts = [], SizeLimit(), _worksheet_parts(archive, book_part)
    with warnings.catch_warnings():
        # They are about styles and extensions, none of which is read.
        warnings.filterwarnings("ignore", module="openpyxl")
        with closing(load(results=True)) as shown, closing(load(results=False)) as typed:
            for sheet, source in zip(shown.worksheets, typed.worksheets, strict=True):
                if sheet.sheet_state == "visible":
                    outline = _outline(archive, parts[sheet.title], limit)
                    grids.append(_grid(sheet, source, outline, limit))
                else:
                    grids.append(Grid(sheet.title, [], is_hidden=True))
    return grids


def _grid(sheet: Any, source: Any, outline: _Outline, limit: SizeLimit) -> Grid:
    # Some programs state a sheet's size wrongly, and rows would be lost.
    sheet.reset_dimensions()
    source.reset_dimensions()
    lines = []
    for number, (row, sources) in enumerate(zip(sheet.rows, source.rows, strict=True), 1):
        cells = {n: cell for n, each in enumerate(row) if (cell := _cell(each, sources[n]))}
        limit.count(len(row) or 1, bool(cells))
        if cells:
            lines.append(Line(number, cells, is_hidden=number in outline.hidden_rows))
    workbooks.apply_merges(lines, outline.merges, limit)
    return Grid(sheet.title, lines, hidden_columns=frozenset(outline.hidden_columns))


def _cell(shown: Any, typed: Any) -> Cell | None:
    is_formula = typed.data_type == "f"
    if shown.value is None:
        # A formula whose result is "" has the type "str".
        return workbooks.UNSAVED_FORMULA if is_formula and shown.data_type != "str" else None
    if shown.data_type == "e":
        return workbooks.error_cell(str(shown.value))
    cell = workbooks.cell_of(shown.value, shown.number_format or "")
    return replace(cell, is_formula=True) if cell and is_formula else cell


def _elements(archive: zipfile.ZipFile, part: str, *names: str) -> Iterator[etree._Element]:
    tags = [f"{{*}}{name}" for name in names]
    with archive.open(part) as file:
        for _, element in etree.iterparse(file, tag=tags, resolve_entities=False):
            yield element
            element.clear()


def _worksheet_parts(archive: zipfile.ZipFile, book_part: str) -> dict[str, str]:
    """By each worksheet's name, its file in the archive."""
    folder, name = posixpath.split(book_part)
    targets = {
        each.get("Id"): posixpath.normpath(posixpath.join("/", folder, each.get("Target", "")))
        for each in _elements(archive, f"{folder}/_rels/{name}.rels", "Relationship")
    }
    return {
        sheet.get("name", ""): targets[value].lstrip("/")
        for sheet in _elements(archive, book_part, "sheet")
        for key, value in sheet.items()
        if key.endswith("}id") and value in targets
    }


def _outline(archive: zipfile.ZipFile, part: str, limit: SizeLimit) -> _Outline:
    from openpyxl.utils import range_boundaries

    outline, row = _Outline(), 0
    for element in _elements(archive, part, "row", "col", "mergeCell"):
        kind, is_hidden = etree.QName(element).localname, element.get("hidden") in ("1", "true")
        if kind == "row":
            row = int(float(element.get("r", row + 1)))
            if is_hidden:
                outline.hidden_rows.add(row)
        elif kind == "col" and is_hidden:
            last = min(int(element.get("max", 0)), _LAST_COLUMN)
            columns = range(max(int(element.get("min", 1)), 1) - 1, last)
            limit.count(len(columns))
            outline.hidden_columns.update(columns)
        elif kind == "mergeCell":
            left, top, right, bottom = range_boundaries(element.get("ref", ""))
            if left and top and right and bottom:
                outline.merges.append(Merge(top, left - 1, bottom, right - 1))
    return outline
