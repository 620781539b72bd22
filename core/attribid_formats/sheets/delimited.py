"""CSV, in the encodings and with the separators that spreadsheets save."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from attribid_formats.sheets import grid
from attribid_formats.sheets.grid import Cell, Grid, Line, unreadable
from attribid_schemas.problems import Refusal

_SAVE = 'save it as "CSV UTF-8" or xlsx'
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
#: Bytes that Western text does not make: UTF-8, a run of accents, or a symbol inside a word.
_NOT_CP1252 = re.compile(
    rb"[\xc2\xc3][\x80-\xbf]|[\x80-\xff]{4}|[\x80-\x9f][\x40-\x7e][\x81-\x9f][\x80-\xff]"
    rb"|[A-Za-z\x80-\xff][\x82-\x84\x86-\x89\xa1-\xa8\xaf\xb6\xb8\xb9\xbf][a-z]"
)
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
#: How some programs keep leading zeros: ="007".
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_INVISIBLE = "\ufeff\u200b"


def read_delimited(data: bytes, likeness: Callable[[Line], int]) -> Grid:
    """The file, split at the separator that gives the row most like a header."""
    text = _decode(data).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise unreadable(f"This is neither CSV nor xlsx; {_SAVE}.")
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise unreadable(f"This is a web page or XML; open it in a spreadsheet and {_SAVE}.")
    if stated := _SEPARATOR_LINE.match(text):
        # A spreadsheet hides this line, so it is not counted as a row.
        return Grid("", list(_lines(text[stated.end() :], stated[1])))

    def fit(separator: str) -> int:
        best = 0
        try:
            for line in islice(_lines(text, separator), grid.ROWS_TO_HEADER):
                best = max(best, likeness(line))
        except Refusal:
            return best
        return best

    return Grid("", list(_lines(text, max(",;\t|", key=fit))))


def trimmed(text: str) -> str:
    """Without the white space and invisible marks that copying leaves at either end."""
    return text.strip().strip(_INVISIBLE).strip()


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    even, odd = data[0:200:2].count(0), data[1:200:2].count(0)
    if encoding is None and 4 * abs(even - odd) > len(data[:200]):
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        place = error.start
    if encoding is None and b"\0" in data:
        raise unreadable(f"This is neither CSV nor xlsx; {_SAVE}.")
    if encoding is None and not _NOT_CP1252.search(data):
        try:
            return data.decode("cp1252")
        except UnicodeDecodeError as error:
            place = error.start
    line = data.count(b"\n", 0, place) + 1
    raise unreadable(f"Line {line} is in an encoding that cannot be told for certain; {_SAVE}.")


def _lines(text: str, separator: str) -> Iterator[Line]:
    if separator in '" ':
        raise unreadable(f"Its sep= line names no usable separator; {_SAVE}.")
    # Strict reading catches a quote that never closes, but would refuse a space after one.
    between = re.escape(separator)
    text = re.sub(rf'((?:^|(?<=[{between}\r\n])) *"(?:[^"]|"")*+") *', r"\1", text)
    rows = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
    number = filled = count = 0
    try:
        for number, fields in enumerate(rows, 1):
            count += len(fields) or 1
            if count > grid.CELLS or filled > grid.ROWS:
                raise grid.too_many_cells()
            if cells := {n: Cell(each) for n, raw in enumerate(fields) if (each := _text(raw))}:
                filled += 1
                yield Line(number, cells, len(fields) if separator == "," else 0)
    except csv.Error:
        raise unreadable(
            f"Row {number + 1} has a quotation mark out of place, or a cell that is far too long; "
            f"fix it, or {_SAVE}."
        ) from None


def _text(field: str) -> str:
    text = trimmed(field).replace("\r\n", "\n")
    if kept := _TEXT_FORMULA.fullmatch(text):
        return kept[1]
    return text[1:] if text.startswith("'") and grid.FORMULA.match(text) else text
