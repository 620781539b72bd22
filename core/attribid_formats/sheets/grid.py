"""What a CSV file and a worksheet both come to: numbered rows of cells."""

import re
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from attribid_schemas.problems import Code, FieldError, Refusal

ROWS = 250_000
CELLS = 5_000_000
UNPACKED_BYTES = 64 * 1024 * 1024
#: The header is looked for among this many filled rows.
ROWS_TO_HEADER = 30
#: A spreadsheet keeps this many digits of a number.
EXACT_DIGITS = 15
#: Text that a spreadsheet would run from a CSV file, and text that looks like it once escaped.
FORMULA = re.compile(r"'*\s*[=+\-@]")


@dataclass(frozen=True, slots=True)
class Cell:
    """A cell that is not blank. Only a workbook's cells have more than text."""

    text: str
    number: Decimal | None = None
    day: date | None = None
    #: The sign or code that the cell's format puts beside its number.
    currency_mark: str = ""
    #: Why the cell cannot be used, whatever its column.
    flaw: str | None = None
    is_formula: bool = False
    #: The number on display, if the cell's format hides some of its decimals.
    shown: Decimal | None = None
    #: How many columns the cell is merged across.
    width: int = 1
    #: Whether this is a lower row of a merged cell, which repeats the top row's content.
    is_continued: bool = False

    @property
    def unwanted_date(self) -> str:
        """The fault of a cell that holds a date where none belongs."""
        return f"has been turned into the date {self.day}; format it as text and retype it"


@dataclass(frozen=True, slots=True)
class Line:
    """A row that is not blank."""

    number: int
    #: By column, from 0.
    cells: dict[int, Cell]
    #: How many fields the line has in a comma-separated file, blank ones included; else 0.
    commas_made: int = 0
    is_hidden: bool = False


@dataclass(frozen=True)
class Grid:
    """A worksheet, or without a name, a CSV file."""

    name: str
    lines: list[Line]
    #: A hidden worksheet is not read, and so has no lines.
    is_hidden: bool = False
    hidden_columns: frozenset[int] = field(default_factory=frozenset)

    def address(self, row: int, column: int) -> str:
        """Such as ``B7`` or ``Lots!B7``."""
        sheet = f"{self.name}!" if self.name else ""
        return f"{sheet}{letters(column)}{row}"


def letters(column: int) -> str:
    """A column's letters: A for 0, AA for 26."""
    before, last = divmod(column, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)


def unreadable(message: str, code: Code = Code.MALFORMED_BODY) -> Refusal:
    """The refusal of a file as a whole."""
    return Refusal.of_fields([FieldError(field="", message=message)], code)


def too_many_cells() -> Refusal:
    """The refusal of a file over the limits on rows and cells."""
    message = f"The limit is {ROWS:,} rows and {CELLS:,} cells; delete unused ones, or split it."
    return unreadable(message, Code.BODY_TOO_LARGE)
