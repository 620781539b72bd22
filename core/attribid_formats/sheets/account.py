"""The account of a reading: what was done with each row, and what was assumed."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from attribid_formats.sheets.grid import Line
from attribid_schemas.sheets import RowKind, SheetRow, SheetWarning

_SHOWN_CHARACTERS = 160
_ACTIONS: dict[RowKind, str] = {
    "above_table": "Left out, because it is above the table.",
    "repeated_header": "Left out, because it repeats the headers.",
    "heading": "Added to the description of each lot under it.",
    "continuation": "Added to the description of the lot above it.",
    "total": "Left out, because it is a total, a tax or a surcharge.",
    "rate_only": "Left out, because it asks only for a rate, or its quantity is 0.",
    "remark": "Left out, because it is a remark and not an item.",
    "hidden": "Left out, because it is hidden or filtered out in the sheet.",
    "other_table": "Left out, because it belongs to another table with other headers.",
    "skipped": "Left out, as you asked.",
}
#: These rows could be things that the buyer wants, so they are also warned of.
_WARNINGS: dict[RowKind, str] = {
    "rate_only": "The row has no quantity to buy, so it is left out.",
    "hidden": "The sheet has hidden rows, which are left out.",
    "other_table": "Another table follows the first, and is left out.",
}
#: There may be thousands of these in a row, so each run is listed once.
_LISTED_AS_RUNS = "hidden", "other_table"


@dataclass
class Account:
    """It is filled in while a sheet is read."""

    _aside: dict[int, RowKind] = field(default_factory=dict)
    #: By message, its rows in order, each once.
    _warnings: dict[str, dict[int, None]] = field(default_factory=dict)

    def set_aside(self, line: Line, kind: RowKind) -> None:
        """Note a row that does not become a lot."""
        self._aside[line.number] = kind
        if kind in _WARNINGS:
            self.warn(_WARNINGS[kind], line if kind == "rate_only" else None)

    def warn(self, message: str, line: Line | None = None) -> None:
        """Note an assumption about a row, or about the whole sheet."""
        rows = self._warnings.setdefault(message, {})
        if line:
            rows[line.number] = None

    def rows(self, lines: Iterable[Line]) -> list[SheetRow]:
        """Those of the worksheet's lines that were set aside."""
        listed: list[SheetRow] = []
        previous = None
        for line in lines:
            kind = self._aside.get(line.number)
            if kind in _LISTED_AS_RUNS and kind == previous:
                listed[-1].last_row = line.number
                listed[-1].count += 1
            elif kind:
                row, text, action = line.number, row_text(line), _ACTIONS[kind]
                listed.append(
                    SheetRow(row=row, last_row=row, count=1, kind=kind, text=text, action=action)
                )
            previous = kind
        return listed

    def warnings(self) -> list[SheetWarning]:
        """Each message once, with its rows."""
        found = self._warnings.items()
        return [SheetWarning(message=text, rows=list(rows)) for text, rows in found]


def row_text(line: Line) -> str:
    """The start of what a row holds."""
    return shortened(" · ".join(line.cells[n].text for n in sorted(line.cells)))


def shortened(text: str, length: int = _SHOWN_CHARACTERS) -> str:
    """The start of a cell's text, on one line and without control characters."""
    printable = "".join(each if each.isprintable() else " " for each in text[: 4 * length])
    line = " ".join(printable.split())
    return line if len(line) <= length else line[: length - 1] + "…"
