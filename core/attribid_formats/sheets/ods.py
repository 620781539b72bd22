"""Reading the OpenDocument spreadsheets of LibreOffice."""

import re
import zipfile
from dataclasses import replace
from datetime import date, time

from lxml import etree

from attribid_formats import numbers
from attribid_formats.sheets import workbooks
from attribid_formats.sheets.grid import Cell, Grid, Line, unreadable
from attribid_formats.sheets.workbooks import Merge, SizeLimit
from attribid_schemas.problems import Code

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_LIBRE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_LAST_COLUMN = 16_384
#: How many filled cells any file may add by repeating others. A large file may add more.
_REPEATS = 20_000
_BYTES_PER_REPEAT = 10


class _Limit(SizeLimit):
    """Also keeps a few bytes from standing for millions of filled cells."""

    def __init__(self, content_bytes: int) -> None:
        super().__init__()
        self._most_repeats, self._repeats = max(_REPEATS, content_bytes // _BYTES_PER_REPEAT), 0

    def count_cell(self, times: int) -> None:
        """Count a filled cell that stands for this many."""
        self.count(times)
        self._repeats += times - 1
        if self._repeats > self._most_repeats:
            message = (
                f"The limit is {self._most_repeats:,} cells that only repeat their neighbour; "
                "delete unused rows and columns, or save it as xlsx or CSV."
            )
            raise unreadable(message, Code.BODY_TOO_LARGE)


def read_ods(archive: zipfile.ZipFile) -> list[Grid]:
    """The worksheets of a file whose archive has been checked."""
    content = archive.read("content.xml")
    root = etree.fromstring(content, etree.XMLParser(resolve_entities=False))
    hidden_styles = {
        style.get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}style")
        if any(each.get(f"{_TABLE}display") == "false" for each in style)
    }
    grids, limit = [], _Limit(len(content))
    for table in root.iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table"):
        name = table.get(f"{_TABLE}name", "")
        if table.get(f"{_TABLE}style-name", "") in hidden_styles:
            grids.append(Grid(name, [], is_hidden=True))
        else:
            grids.append(Grid(name, _lines(table, limit), hidden_columns=_hidden_columns(table)))
    return grids


def _count(element: etree._Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _is_hidden(element: etree._Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _hidden_columns(table: etree._Element) -> frozenset[int]:
    hidden: set[int] = set()
    start = 0
    for column in table.iter(f"{_TABLE}table-column"):
        end = min(start + _count(column, "columns-repeated"), _LAST_COLUMN)
        if _is_hidden(column):
            hidden.update(range(start, end))
        start = end
    return frozenset(hidden)


def _lines(table: etree._Element, limit: _Limit) -> list[Line]:
    lines: list[Line] = []
    merges, number = [], 1
    for row in table.iter(f"{_TABLE}table-row"):
        cells: dict[int, Cell] = {}
        column, rows = 0, _count(row, "rows-repeated")
        for element in row.iterchildren(f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
            repeats = _count(element, "columns-repeated")
            if element.tag == f"{_TABLE}table-cell" and (cell := _cell(element)):
                limit.count_cell(repeats * rows)
                cells |= dict.fromkeys(range(column, column + repeats), cell)
                down, across = _count(element, "rows-spanned"), _count(element, "columns-spanned")
                if down * across > 1:
                    merges.append(Merge(number, column, number + down - 1, column + across - 1))
            column += repeats
        if cells:
            limit.count(0, rows)
            lines += (Line(number + n, dict(cells), is_hidden=_is_hidden(row)) for n in range(rows))
        number += rows
    workbooks.apply_merges(lines, merges, limit)
    return lines


def _cell(element: etree._Element) -> Cell | None:
    text = "\n".join(map(_text, element.iterchildren(f"{_TEXT}p")))
    kind, is_formula = element.get(f"{_OFFICE}value-type"), f"{_TABLE}formula" in element.attrib
    if element.get(_LIBRE_TYPE) == "error":
        return workbooks.error_cell(text)
    if is_formula and kind is None and not len(element):
        return workbooks.UNSAVED_FORMULA
    if kind in ("float", "currency", "percentage"):
        value = float(element.get(f"{_OFFICE}value", ""))
        mark = element.get(f"{_OFFICE}currency") or numbers.split_unit(text)[1]
        style = "0%" if kind == "percentage" else _style(text, value)
        cell = workbooks.cell_of(value, style)
        cell = cell and replace(cell, currency_mark=mark or numbers.currency_mark(text))
    elif kind == "date":
        cell = workbooks.cell_of(date.fromisoformat(element.get(f"{_OFFICE}date-value", "")[:10]))
    elif kind == "boolean":
        cell = workbooks.cell_of(element.get(f"{_OFFICE}boolean-value") == "true")
    else:
        cell = workbooks.cell_of(time() if kind == "time" else text)
    return replace(cell, is_formula=True) if cell and is_formula else cell


def _style(text: str, value: float) -> str:
    """The number format that the displayed text implies, such as ``0.00`` for ``6,10``."""
    parts = re.fullmatch(r"([0-9]+)(?:[.,]([0-9]+))?", text)
    if not parts or abs(float(f"{parts[1]}.{parts[2] or 0}") - value) >= 1:
        return ""
    return "0" * len(parts[1]) + (f".{'0' * len(parts[2])}" if parts[2] else "")


def _text(element: etree._Element) -> str:
    inner = (_SPACES.get(str(each.tag), _text(each)) + (each.tail or "") for each in element)
    return (element.text or "") + "".join(inner)
