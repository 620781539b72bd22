"""The result of reading a buyer's sheet."""

from dataclasses import dataclass, field

from attribid_formats.sheets.table_frame import LISTED_FAULTS
from attribid_schemas.problems import Code, FieldError, Refusal
from attribid_schemas.rfqs import LotSpec
from attribid_schemas.sheets import (
    SheetColumn,
    SheetRow,
    SheetWarning,
    Worksheet,
)

_SETTLED_BY = {
    "columns": "Name them with the parameter `columns`, as in columns=A:title,B:quantity",
    "date_order": "The parameter `date_order` (day_first or month_first) settles such dates",
    "decimal_mark": "The parameter `decimal_mark` (point or comma) settles such numbers",
}


@dataclass
class SheetReading:
    """What a sheet holds. Its lots are complete only if it has no faults."""

    worksheets: list[Worksheet]
    header_row: int
    #: The same for all sheets with the same headers in the same columns. None without headers.
    headers_digest: str | None
    #: From the title block.
    title: str | None
    columns: list[SheetColumn] = field(default_factory=list)
    #: By the number of each lot's first row.
    lots: dict[int, LotSpec] = field(default_factory=dict)
    rows: list[SheetRow] = field(default_factory=list)
    warnings: list[SheetWarning] = field(default_factory=list)
    #: Each with the number of its row, or 0 if leaving out a row would not help.
    faults: list[tuple[int, FieldError]] = field(default_factory=list)
    #: What each row with a fault holds.
    faulty_rows: dict[int, str] = field(default_factory=dict)
    #: The currencies that fit all marks on the prices. Empty if there are no marks.
    currencies: frozenset[str] = frozenset()
    #: The names of the options that would settle some of the faults.
    doubts: set[str] = field(default_factory=set)
    #: False in Attribid's format with attributes or auction settings, whose columns are fixed.
    is_correctable: bool = True

    @property
    def currency(self) -> str | None:
        """The currency of the sheet's prices, if their marks fit exactly one."""
        return min(self.currencies) if len(self.currencies) == 1 else None

    def require_no_faults(self) -> None:
        """Refuse the sheet if anything in it is at fault."""
        if errors := [error for _, error in self.faults]:
            detail = Refusal.of_fields(errors).detail
            detail += "".join(f". {_SETTLED_BY[doubt]}" for doubt in sorted(self.doubts))
            raise Refusal(Code.INVALID_REQUEST, detail, errors[:LISTED_FAULTS])
