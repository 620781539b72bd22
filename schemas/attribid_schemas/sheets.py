"""Importing the sheet that a buyer already has: how to read it, and how it was read."""

from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from attribid_schemas import limits
from attribid_schemas.base import Answer, Name, Request
from attribid_schemas.results import Rfq

ColumnRole = Literal[
    "id",
    "title",
    "description",
    "quantity",
    "unit",
    "baseline_price",
    "line_total",
    "price_basis",
    "price_unit",
    "currency",
    "item_code",
    "category",
    "delivery_date",
    "value",
    "ignore",
]
RowKind = Literal[
    "above_table",
    "repeated_header",
    "heading",
    "continuation",
    "total",
    "rate_only",
    "remark",
    "hidden",
    "other_table",
    "skipped",
]
ColumnLetters = Annotated[str, StringConstraints(pattern=r"^[A-Z]{1,3}$")]
RowNumber = Annotated[int, Field(ge=0, le=limits.SHEET_ROW_NUMBER)]


class SheetOptions(Request):
    """Corrections to how a sheet is read. Whatever is left out is worked out from the file."""

    worksheet: Name | None = None
    header_row: RowNumber | None = None
    """The number of the row that holds the headers, or 0 if the table has none."""
    columns: dict[ColumnLetters, ColumnRole] = Field(
        default_factory=dict, max_length=limits.SHEET_COLUMNS
    )
    """By a column's letters, what it holds."""
    skip_rows: list[RowNumber] = Field(default_factory=list, max_length=limits.SHEET_ROWS)
    hidden_rows: Literal["read", "skip"] | None = None
    """By default they are skipped, except in a sheet with Attribid's own headers."""
    decimal_mark: Literal["point", "comma"] | None = None
    """Settles numbers such as `1,234`."""
    date_order: Literal["day_first", "month_first"] | None = None
    """Settles dates such as `01/02/2027`."""


class SheetColumn(Answer):
    """How one column was understood."""

    column: str
    """Its letters, such as `C`."""
    header: str
    role: str
    """The field that it fills, `line_total`, `price_unit` or `currency`; or `ignore`."""
    note: str | None = None
    """Why it was ignored, or what else to know about it."""
    examples: list[str] = Field(default_factory=list)


class SheetRow(Answer):
    """A row that did not become a lot, or a run of such rows."""

    row: int
    last_row: int
    count: int
    """How many filled rows there are from `row` to `last_row`."""
    kind: RowKind
    text: str
    """The start of what the first row holds."""
    action: str
    """What was done with it, in a sentence."""


class SheetWarning(Answer):
    """Something that was assumed, or that looks wrong. It does not stop the import."""

    message: str
    rows: list[int] = Field(default_factory=list)
    """The rows that it is about. Empty if it is about the whole sheet."""


class Worksheet(Answer):
    """One worksheet of the file. Only one is read."""

    name: str
    status: Literal["read", "has_table", "no_table", "hidden"]


class SheetImport(Rfq):
    """The draft that was made from a sheet, and an account of all that the sheet held."""

    worksheets: list[Worksheet]
    """Empty for a CSV file."""
    header_row: int
    columns: list[SheetColumn]
    rows: list[SheetRow]
    """Every filled row, other than the header, that did not become a lot."""
    warnings: list[SheetWarning]
