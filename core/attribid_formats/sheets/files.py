"""The one place that opens a file: CSV, xlsx, xls or ods, told apart by content."""

import io
import re
import zipfile
from collections.abc import Callable

from attribid_formats.sheets import grid
from attribid_formats.sheets.delimited import read_delimited
from attribid_formats.sheets.grid import Grid, Line, unreadable
from attribid_formats.sheets.ods import read_ods
from attribid_formats.sheets.xls import read_xls
from attribid_formats.sheets.xlsx import read_xlsx
from attribid_schemas import limits
from attribid_schemas.problems import Code, Refusal

_PARTS = 2_000
_SAVE = "open it in a spreadsheet and save it as xlsx or CSV"


def read_grids(data: bytes, likeness: Callable[[Line], int]) -> list[Grid]:
    """The file's worksheets. ``likeness`` rates a line as a header, to find a CSV's separator."""
    if len(data) > limits.BODY_BYTES:
        message = f"The limit is {limits.BODY_BYTES >> 20} MiB; split the file."
        raise unreadable(message, Code.BODY_TOO_LARGE)
    if data.startswith(b"%PDF"):
        raise unreadable("This is a PDF; send the sheet itself, as xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        read, failure = _read_archive, f"This workbook is damaged or cut short; {_SAVE}."
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        read = read_xls
        failure = (
            "This is a workbook with a password, a damaged .xls file, or no workbook at all; "
            "save it as xlsx or CSV, without a password."
        )
    else:
        return [read_delimited(data, likeness)]
    try:
        return read(data)
    except Refusal:
        raise
    except Exception as error:
        # On a damaged file, the libraries let through whatever their parsers raise.
        raise unreadable(failure) from error


def _read_archive(data: bytes) -> list[Grid]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_archive(archive)
        names = archive.namelist()
        if book := next((n for n in names if re.fullmatch(r"xl/workbook\d*\.xml", n)), None):
            return read_xlsx(data, archive, book)
        if "mimetype" in names and b"opendocument.spreadsheet" in archive.read("mimetype"):
            return read_ods(archive)
    raise unreadable(f"This is not xlsx or ods, but perhaps xlsb, Numbers or zip; {_SAVE}.")


def _check_archive(archive: zipfile.ZipFile) -> None:
    parts = archive.infolist()
    # zipfile stops at a part's declared size, so a false one gains nothing.
    if len(parts) > _PARTS or sum(part.file_size for part in parts) > grid.UNPACKED_BYTES:
        message = (
            f"This file unpacks to over {grid.UNPACKED_BYTES >> 20} MiB or {_PARTS:,} parts; "
            "copy the table to a new workbook, or save it as CSV."
        )
        raise unreadable(message, Code.BODY_TOO_LARGE)
    for part in parts:
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise unreadable(f"This workbook is packed in an unusual way; {_SAVE}.")
        with archive.open(part) as file:
            if b"<!ENTITY" in file.read(part.file_size).replace(b"\0", b""):
                raise unreadable(f"This workbook declares XML entities; {_SAVE}.")
