"""A sheet's rows by column name. A cell that cannot be read is noted, and reading goes on."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from attribid_formats import numbers
from attribid_formats.sheets.bundles import read_bundle
from attribid_formats.sheets.days import day_comes_first, read_day
from attribid_formats.sheets.grid import Cell, Grid, Line
from attribid_formats.sheets.headers import Layout
from attribid_formats.sheets.quantities import quantity_in
from attribid_formats.sheets.table_frame import TableFrame
from attribid_formats.sheets.totals import total_label
from attribid_schemas.money import decimals_of
from attribid_schemas.problems import FieldError
from attribid_schemas.reading import field_error
from attribid_schemas.sheets import SheetOptions

Value = TypeVar("Value")
Model = TypeVar("Model", bound=BaseModel)
#: A row and the name of a column.
Place = tuple[Line, str]

_CHOICES = "attribute", "level", "bundle"
_YES = {"yes", "y", "true", "1", "x", "✓", "ja", "oui", "sí", "si", "wahr", "vrai"}
_NO = {"no", "n", "false", "0", "-", "nein", "non", "falsch", "faux"}


def field_of(*path: str | int) -> str:
    """How a refusal names the field at this path."""
    return FieldError.at(path, "").field


def nearest(places: Mapping[str, Value], field: str) -> Value:
    """The place of this field, or of the closest one that holds it. ``""`` holds them all."""
    while field not in places:
        field = field[: max(field.rfind("."), field.rfind("["), 0)]
    return places[field]


def folded(name: str) -> str:
    """A name without the differences that a reader overlooks."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def _seen(value: object) -> object:
    """Texts that look the same are the same, however their accents and spaces are encoded."""
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value).replace("\xa0", " ")
    return value


class Table(TableFrame):
    """Each reading method returns None for a blank cell, and for one whose fault it has noted."""

    def __init__(
        self, data: bytes | tuple[Grid, Line], layout: Layout, options: SheetOptions | None = None
    ) -> None:
        options = options or SheetOptions()
        super().__init__(data, layout, options)
        cells = (self.cell(row, column) for row in self.rows for column in layout.amounts)
        typed = {cell.text for cell in cells if cell and cell.number is None}
        marks = set(map(numbers.decimal_mark_shown, typed)) - {None}
        days = (self.cell(row, "delivery date") for row in self.rows)
        order, shown = options.date_order, day_comes_first(cell.text for cell in days if cell)
        self._day_first = order == "day_first" if order else shown
        stated = numbers.DECIMAL_MARKS.get(options.decimal_mark)
        self._decimal_mark = stated or (marks.pop() if len(marks) == 1 else None)

    def text(self, row: Line, column: str) -> str | None:
        """A name or other text."""
        return self._read(row, column, lambda cell: cell.text)

    def amount(self, row: Line, column: str, currency: str | None = None) -> Decimal | None:
        """A number that is not negative, and not marked in another currency than this."""

        def read(cell: Cell) -> Decimal:
            if cell.number is None:
                mark = self._decimal_mark
                return numbers.read_number(cell.text, currency=currency, decimal_mark=mark)
            return numbers.read_number(f"{cell.number:f}", decimal_mark=".")

        amount = self._read(row, column, read)
        for mark in self.currency_marks(row, column) if currency and amount is not None else ():
            if currency not in numbers.currencies_of_mark(mark):
                message = f"is marked {mark} by its format or header; give it in {currency}"
                self.fault(row, column, message)
        return amount

    def percent(self, row: Line, column: str) -> Decimal | None:
        """A percentage, such as 2 for 2%. The % sign is optional."""
        cell = self.cell(row, column)
        if cell is None or not cell.text.endswith("%"):
            return self.amount(row, column)
        mark = self._decimal_mark
        return self._read(
            row, column, lambda each: numbers.read_number(each.text[:-1], decimal_mark=mark)
        )

    def measure(self, row: Line) -> tuple[Decimal, str | None] | None:
        """The quantity, and the unit that its own cell states."""
        return self._read(row, "quantity", lambda cell: quantity_in(cell, self._decimal_mark))

    def price(self, row: Line, column: str, currency: str, decimals: int) -> Decimal | None:
        """An amount that a lot can hold without rounding."""
        amount = self.amount(row, column, currency)
        if amount is not None and decimals_of(amount) > decimals:
            step = Decimal(1).scaleb(-decimals)
            message = f"{amount} has more decimals than the lot's {decimals}; use steps of {step}"
            cell = self.cell(row, column)
            if cell and cell.shown is not None and decimals_of(cell.shown) <= decimals:
                kind = "a formula whose result is" if cell.is_formula else "really"
                message = (
                    f"shows {cell.shown}, but is {kind} {amount}, which has more decimals than "
                    f"the lot's {decimals}; type {cell.shown} if that is your price"
                )
            self.fault(row, column, message)
        return amount

    def currency_marks(self, row: Line, column: str) -> list[str]:
        """The signs and codes on an amount: in its text, its format and its header."""
        cell = self.cell(row, column) or Cell("")
        marks = numbers.currency_mark(cell.text), cell.currency_mark, self._header_marks[column]
        return [mark for mark in marks if numbers.currencies_of_mark(mark)]

    def require_currency(self, rows: Iterable[Line], currency: str) -> None:
        """The currency column may be blank, but may name no other."""
        for row in rows:
            mark = self.text(row, "currency")
            if mark and currency not in numbers.currencies_of_mark(mark):
                message = f"is {mark[:20]}, but amounts here are in {currency}; convert them"
                self.fault(row, "currency", message)

    def whole(self, row: Line, column: str) -> int | None:
        """A count."""
        amount = self.amount(row, column)
        if amount is not None and decimals_of(amount):
            self.fault(row, column, f"{amount} is not a whole number; give one")
            return None
        return None if amount is None else int(amount)

    def flag(self, row: Line, column: str) -> bool | None:
        """Yes or no."""

        def read(cell: Cell) -> bool:
            word = cell.text.casefold()
            if word not in _YES | _NO | {column}:
                raise ValueError(f'"{cell.text[:40]}" is neither yes nor no; write one of those')
            return word not in _NO

        return self._read(row, column, read)

    def day(self, row: Line, column: str) -> date | None:
        """A date."""
        cell = self.cell(row, column)
        if cell and cell.day:
            return cell.day
        return self._read(row, column, lambda each: read_day(each.text, self._day_first))

    def bundle(self, row: Line) -> dict[str, str] | None:
        """The row's combination of levels."""
        if self.cell(row, "bundle") and self.has(row, "attribute", "level"):
            self.fault(row, "bundle", "is beside an attribute or a level; give it a row of its own")
        return self._read(row, "bundle", lambda cell: read_bundle(cell.text))

    def once(
        self, rows: Sequence[Line], column: str, read: Callable[[Line, str], Value | None]
    ) -> tuple[Value | None, Line]:
        """What these rows share, filled in once or repeated, and the first row that has it."""
        stated = [(value, row) for row in rows if (value := read(row, column)) is not None]
        for value, row in stated[1:]:
            if _seen(value) != _seen(stated[0][0]):
                first = self.address(stated[0][1], column)
                self.fault(row, column, f"differs from {first}; make them agree, or clear one")
        return stated[0] if stated else (None, rows[0])

    def grouped(self, rows: Iterable[Line], column: str) -> dict[str, list[Line]]:
        """Rows by their name in this column. A blank one continues the name above."""
        groups: dict[str, list[Line]] = {}
        spellings: dict[object, str] = {}
        name = None
        for row in rows:
            if cell := self.cell(row, column):
                name = spellings.setdefault(_seen(cell.text), self.text(row, column) or cell.text)
            # A bare amount, such as a sum, must not pass for the price of the lot above.
            if name is None or (column == "lot" and not self.has(row, "lot", *_CHOICES)):
                self.fault(row, column, f"is missing; name the {column}, or remove the row")
            else:
                groups.setdefault(name, []).append(row)
        return groups

    def spelt_one_way(self, rows: Iterable[Line], column: str) -> dict[str, list[Line]]:
        """The same groups, where "Pump" beside "pump" would make two things of one."""
        groups = self.grouped(rows, column)
        first: dict[str, str] = {}
        for name, members in groups.items():
            if (twin := first.setdefault(folded(name), name)) != name:
                place = self.address(groups[twin][0], column)
                message = f'is nearly "{twin}" in {place}; spell them alike, or tell them apart'
                self.fault(members[0], column, message)
        return groups

    def is_total(self, name: str, rows: Sequence[Line]) -> bool:
        """Whether this is a sum under the table, which would otherwise pass for a lot."""
        telling = "title", "mechanism", *_CHOICES
        return total_label(name) == "certain" and not any(self.has(row, *telling) for row in rows)

    def validate(
        self, model: type[Model], document: object, places: Mapping[str, Place]
    ) -> Model | None:
        """The document as a model, with its faults noted at the places of its fields."""
        try:
            return model.model_validate(document)
        except ValidationError as error:
            for fault in error.errors():
                found = field_error(fault)
                row, column = nearest(places, found.field)
                self.fault(row, column, found.message)
            return None

    def _read(self, row: Line, column: str, read: Callable[[Cell], Value]) -> Value | None:
        cell = self.cell(row, column)
        if cell is None:
            return None
        if cell.flaw or cell.day:
            self.fault(row, column, cell.flaw or cell.unwanted_date)
            return None
        try:
            return read(cell)
        except ValueError as error:
            self.fault(row, column, str(error))
            return None
