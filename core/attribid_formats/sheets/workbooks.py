"""Reading xlsx: what was typed, rather than what the spreadsheet made of it."""

import io
import re
import warnings
import zipfile
from contextlib import closing
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from attribid_formats.sheets import grid
from attribid_formats.sheets.delimited import trimmed
from attribid_formats.sheets.grid import Cell, Grid, Line, unreadable
from attribid_schemas.problems import Code, Refusal

_PARTS = 2_000
_SAVE = "open it in a spreadsheet and save it as xlsx or CSV"
_FORMAT_LITERAL = re.compile(r'\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|\[[^\]]*\]|[_*].|([$€£¥₹₩])')


def read_workbook(data: bytes) -> list[Grid]:
    """Its visible worksheets."""
    try:
        _check_archive(data)
        with warnings.catch_warnings():
            # They are about styles and extensions, none of which is read.
            warnings.filterwarnings("ignore", module="openpyxl")
            return _grids(data)
    except Refusal:
        raise
    except Exception as error:
        # On a damaged file, openpyxl lets through whatever its parsers raise.
        raise unreadable(f"This workbook is damaged or cut short; {_SAVE}.") from error


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts, names = archive.infolist(), archive.namelist()
        # zipfile stops at a part's declared size, so a false one gains nothing.
        if len(parts) > _PARTS or sum(part.file_size for part in parts) > grid.UNPACKED_BYTES:
            message = (
                f"This file unpacks to over {grid.UNPACKED_BYTES >> 20} MiB or {_PARTS:,} parts; "
                "copy the table to a new workbook, or save it as CSV."
            )
            raise unreadable(message, Code.BODY_TOO_LARGE)
        if not any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in names):
            raise unreadable(f"This is not xlsx, but perhaps ods, xlsb, Numbers or zip; {_SAVE}.")
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise unreadable(f"This workbook is packed in an unusual way; {_SAVE}.")
            with archive.open(part) as file:
                if b"<!ENTITY" in file.read(part.file_size).replace(b"\0", b""):
                    raise unreadable(f"This workbook declares XML entities; {_SAVE}.")


def _grids(data: bytes) -> list[Grid]:
    from openpyxl import load_workbook

    def load(*, results: bool) -> Any:
        return load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)

    grids, count, filled = [], 0, 0
    with closing(load(results=True)) as shown, closing(load(results=False)) as typed:
        for sheet, source in zip(shown.worksheets, typed.worksheets, strict=True):
            if sheet.sheet_state != "visible":
                continue
            # Some programs state a sheet's size wrongly, and rows would be lost.
            sheet.reset_dimensions()
            source.reset_dimensions()
            lines = []
            for number, (row, sources) in enumerate(zip(sheet.rows, source.rows, strict=True), 1):
                count += len(row) or 1
                if count > grid.CELLS or filled > grid.ROWS:
                    raise grid.too_many_cells()
                if cells := {n: c for n, each in enumerate(row) if (c := _cell(each, sources[n]))}:
                    filled += 1
                    lines.append(Line(number, cells))
            grids.append(Grid(sheet.title, lines))
    return grids


def _cell(shown: Any, typed: Any) -> Cell | None:
    value = shown.value
    if value is None:
        # A formula whose result is "" has the type "str".
        if typed.data_type != "f" or shown.data_type == "str":
            return None
        flaw = "is a formula with no saved result; type the value, or save it from a spreadsheet"
        return Cell("=", flaw=flaw)
    if shown.data_type == "e":
        return Cell(str(value), flaw=f"shows the error {value}; mend the formula, or type a value")
    if isinstance(value, bool):
        return Cell(str(value).upper())
    if isinstance(value, date):
        day = value.date() if isinstance(value, datetime) else value
        return Cell(day.isoformat(), day=day)
    if isinstance(value, time | timedelta):
        return Cell(str(value), flaw="has been turned into a time; format it as text and retype it")
    if isinstance(value, int | float):
        return _number(value, shown.number_format or "")
    text = trimmed(str(value).replace("_x000D_", ""))
    return Cell(text) if text else None


def _number(value: float, style: str) -> Cell:
    number = Decimal(f"{value:.{grid.EXACT_DIGITS}g}")
    text = f"{number:f}"
    if not number.is_finite() or abs(number) >= 10**grid.EXACT_DIGITS:
        return Cell(text, flaw="has more digits than a spreadsheet keeps; retype it as text")
    if "%" in _FORMAT_LITERAL.sub("", style):
        return Cell(f"{number.scaleb(2):f}%")
    if re.fullmatch("0+", style):
        text = text.zfill(len(style))
    marks = ("".join(found).strip() for found in _FORMAT_LITERAL.findall(style.partition(";")[0]))
    return Cell(text, number, currency_mark=next(filter(None, marks), ""))
