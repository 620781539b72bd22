"""Telling a table's items from its headings, totals, remarks and rate-only lines."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from attribid_formats.sheets.account import Account
from attribid_formats.sheets.grid import Line
from attribid_formats.sheets.importing.cells import Cells
from attribid_formats.sheets.items import (
    Headings,
    is_numbered_under,
    is_rate_only,
    looks_like_heading,
)
from attribid_formats.sheets.totals import total_label
from attribid_schemas.sheets import ColumnRole, RowKind

_PAGE_NUMBER = re.compile(r"(page|seite|p[aá]gina)\W*[0-9]+(\W*(of|von|sur|de|/)\W*[0-9]+)?", re.I)
_REMARK = re.compile(r"(# |```|(notes?|n\.?b|remarks?|hinweis|remarque|nota)\b\s*[0-9]*[:.])", re.I)
_LONGEST_HEADING_CHARACTERS = 80
_PRICES: tuple[ColumnRole, ...] = ("baseline_price", "line_total", "value")


@dataclass
class Item:
    """A row that is to become a lot, and the text that other rows add to it."""

    line: Line
    headings: str | None
    continuations: list[str] = field(default_factory=list)


class RowSorter:
    """Goes through the table's lines once. A row that could be an item is always taken as one."""

    def __init__(self, cells: Cells, lines: Sequence[Line], account: Account) -> None:
        self._cells, self._lines, self._account = cells, lines, account
        self._has_quantities = any(cells.has(line, "quantity") for line in lines)
        full = [line for line in lines if self._is_measured(line)] or lines
        self._last_full_row = full[-1].number if full else 0
        self._has_ids = 2 * sum(cells.has(line, "id") for line in full) > len(full)
        self._id_shapes = {_shape(cells.raw(line, "id")) for line in full}
        self._items: list[Item] = []
        #: The sums that a total's quantity could be: of all items, and since the last total.
        self._sums = [Decimal(0), Decimal(0)]
        #: The number of the last row that belongs to the last item.
        self._item_ends = -1

    def items(self, skipped: set[int]) -> list[Item]:
        """The items. Every other line is set aside in the account."""
        headings = Headings()
        unused: list[Line] = []
        for position, line in enumerate(self._lines):
            kind, number = self._kind(line, position), self._cells.raw(line, "id")
            if kind == "heading":
                # A heading that is left out still ends the one before it.
                headings.add(number, self._label(line), is_shown=line.number not in skipped)
            if line.number in skipped:
                self._account.set_aside(line, "skipped")
            elif kind is None:
                self._take(Item(line, headings.over(number)))
                unused.clear()
            else:
                self._set_aside(line, kind)
                unused += [line] if kind == "heading" else []
            if kind == "rate_only" or (kind is None and line.number in skipped):
                headings.over(number)
        for line in unused:
            self._account.set_aside(line, "remark")
        return self._items

    def _take(self, item: Item) -> None:
        self._items.append(item)
        quantity = self._cells.quantity_if_readable(item.line) or 0
        self._sums, self._item_ends = [each + quantity for each in self._sums], item.line.number

    def _set_aside(self, line: Line, kind: RowKind) -> None:
        self._account.set_aside(line, kind)
        if kind == "continuation":
            self._items[-1].continuations.append(self._label(line))
            self._item_ends = line.number
        elif kind == "total":
            self._sums[1] = Decimal(0)

    def _is_measured(self, line: Line) -> bool:
        if self._has_quantities:
            quantity = self._cells.raw(line, "quantity")
            is_label = line.cells[min(line.cells)].text.endswith(":")
            return bool(quantity) and (not is_label or quantity[0].isdigit())
        return self._cells.has(line, "unit", "baseline_price", "line_total", "value")

    def _label(self, line: Line) -> str:
        """The row's words: those in the columns that name things, or else its first cell."""
        named = [self._cells.cell(line, role) for role in ("title", "description")]
        texts = [cell.text for cell in named if cell and not cell.is_continued]
        return " ".join(texts) or line.cells[min(line.cells)].text

    def _kind(self, line: Line, position: int) -> RowKind | None:
        """None for an item."""
        cells = self._cells
        if self._is_total(line):
            return "total"
        if self._is_rest_of_merged_item(line):
            return "continuation"
        marked = (is_rate_only(cells.cell(line, role)) for role in ("quantity", "line_total"))
        if any(marked) or cells.quantity_if_readable(line) == 0:
            return "rate_only"
        is_named = cells.has(line, "title", "description", "item_code")
        if self._is_priced_heading(line, position):
            return "heading"
        is_label = line.cells[min(line.cells)].text.endswith(":")
        if is_label and line.number > self._last_full_row:
            return "remark"
        is_coded = cells.has(line, "item_code") and " " not in cells.raw(line, "item_code")
        if is_coded or cells.has(line, "quantity", "unit", "delivery_date"):
            return None
        has_id = cells.has(line, "id") and (is_named or not self._is_text_in_id(line))
        if has_id:
            return "heading" if self._is_numbered_heading(line, position) else None
        if any(re.search("[1-9]", cells.raw(line, role)) for role in _PRICES):
            return "total" if not is_named or "%" in self._label(line) else None
        return self._kind_of_text(line)

    def _is_text_in_id(self, line: Line) -> bool:
        """Headings and remarks are often typed in the first column, whatever its header."""
        text = self._cells.raw(line, "id")
        is_unusual = _shape(text) not in self._id_shapes and (" " in text or text.isalpha())
        return is_unusual and not self._cells.has(line, *_PRICES)

    def _is_total(self, line: Line) -> bool:
        cells = self._cells
        words = [cell.text for _, cell in sorted(line.cells.items()) if not cell.flaw]
        labels = {total_label(text) for text in words[:3] if not text[:1].isdigit()}
        quantity = cells.quantity_if_readable(line)
        unit = cells.raw(line, "unit").strip("%")
        is_sum = quantity in self._sums and len(self._items) > 1
        if not cells.has(line, "id", "title", "description", "item_code"):
            is_bare_sum = is_sum and not cells.has(line, "baseline_price", "value")
            return is_bare_sum or (bool(labels - {None}) and quantity is None)
        name = total_label(cells.raw(line, "id")) or total_label(self._label(line))
        is_numbered = self._has_ids and _shape(cells.raw(line, "id")) in self._id_shapes
        if name == "certain":
            return not (quantity and unit) or not is_numbered
        if name is None or (is_numbered and not total_label(cells.raw(line, "id"))):
            return False
        if quantity is None:
            return not unit
        return is_sum and not cells.has(line, "baseline_price", "value")

    def _is_rest_of_merged_item(self, line: Line) -> bool:
        """Whether the number and the quantity of the item above are merged over this row."""
        present = [cell for role in ("id", "quantity") if (cell := self._cells.cell(line, role))]
        key = self._cells.cell(line, "id") or self._cells.cell(line, "title")
        prices = [cell for role in _PRICES if (cell := self._cells.cell(line, role))]
        is_merged = key and all(cell.is_continued for cell in (key, *present, *prices))
        return bool(is_merged) and self._item_ends == line.number - 1

    def _has_lines_under(self, line: Line, position: int) -> bool:
        later = (self._cells.raw(each, "id") for each in self._lines[position + 1 : position + 6])
        return is_numbered_under(next(filter(None, later), ""), self._cells.raw(line, "id"))

    def _is_priced_heading(self, line: Line, position: int) -> bool:
        """Estimating programs write a chapter as 1 of no unit, at the sum of its lines."""
        is_one = self._cells.quantity_if_readable(line) == 1
        lacks_unit = "unit" in self._cells.columns and not self._cells.has(line, "unit")
        return is_one and lacks_unit and self._has_lines_under(line, position)

    def _is_numbered_heading(self, line: Line, position: int) -> bool:
        cells = self._cells
        number = cells.raw(line, "id")
        if self._has_lines_under(line, position):
            return not cells.has(line, "baseline_price", "value")
        if cells.has(line, "baseline_price", "value") or line.number > self._last_full_row:
            return False
        return _shape(number) not in self._id_shapes and looks_like_heading(self._label(line))

    def _kind_of_text(self, line: Line) -> RowKind | None:
        """A row that has only words, and no number of its own."""
        cells, text = self._cells, self._label(line)
        is_named = cells.has(line, "title", "description", "item_code")
        is_attached = is_named and self._item_ends == line.number - 1
        if _PAGE_NUMBER.fullmatch(text) or _REMARK.match(text):
            return "remark"
        if not (is_named or cells.has(line, "id", "category") or min(line.cells) == 0):
            return "remark"
        is_prose = len(text) > _LONGEST_HEADING_CHARACTERS or text.endswith(".")
        is_banner = line.cells[min(line.cells)].width > 1
        if not is_prose and (looks_like_heading(text) or is_banner) and self._is_ranked(line):
            return "heading" if line.number < self._last_full_row else "remark"
        if is_named and not self._has_ids:
            # Without numbers, nothing tells it from an item whose quantity was forgotten.
            has_headings = len(self._lines[0].cells) == 1 and line.number < self._last_full_row
            if not self._has_quantities or (is_attached and not is_prose and not has_headings):
                return None
        elif is_attached and (is_prose or not text[:1].isupper()):
            return "continuation"
        if line.number > self._last_full_row:
            return "remark"
        return "remark" if is_prose else "heading"

    def _is_ranked(self, line: Line) -> bool:
        """Whether capitals make the row stand out, which they do not if every item has them."""
        if not self._has_quantities and not self._has_ids:
            return len(self._lines[0].cells) == 1 and any(map(self._is_measured, self._lines[:50]))
        shouts = bool(self._items) and self._label(self._items[-1].line).isupper()
        return self._has_ids or not (shouts and self._item_ends == line.number - 1)


def _shape(number: str) -> str:
    """What is left of an item's number when all digits are alike, and all letters."""
    return re.sub(r"[^\W\d_]+", "a", re.sub(r"[0-9]+", "0", number[:100]))
