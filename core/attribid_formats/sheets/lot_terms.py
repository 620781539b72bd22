"""In a sheet of Attribid's own format, the columns that are about a whole lot."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, get_args

from attribid_formats.numbers import UnreadableNumber, read_number
from attribid_formats.sheets.grid import Line
from attribid_formats.sheets.items import split_name
from attribid_formats.sheets.lot_columns import COUNTS, FLAGS, TEXTS, field_name
from attribid_formats.sheets.quantities import unit_conflict
from attribid_formats.sheets.table import Place, Table
from attribid_schemas.currencies import MINOR_UNIT_DECIMALS
from attribid_schemas.terms import Mechanism, Pricing

_CHOICES = {"mechanism": get_args(Mechanism), "pricing": get_args(Pricing)}


class LotTerms:
    """The fields of one lot as they are read, and the cell that each came from."""

    def __init__(
        self, table: Table, rows: Sequence[Line], currency: str, decimals: int | None
    ) -> None:
        self._decimals = MINOR_UNIT_DECIMALS[currency] if decimals is None else decimals
        self._table, self._rows, self._currency = table, rows, currency
        self.places: dict[str, Place] = {"": (rows[0], "lot")}
        self.document: dict[str, Any] = {}

    def read(self, headings: str | None) -> None:
        """Fill in the fields. The headings over the lot start its description."""
        table, document = self._table, self.document
        for column in TEXTS:
            self._term(column, table.text)
        for column in COUNTS:
            self._term(column, table.whole)
        self._term("quantity", self._quantity)
        self._term("baseline", lambda row, column: table.amount(row, column, self._currency))
        self._term("increment", self.price)
        self._term("delivery date", table.day)
        for column in _CHOICES:
            self._term(column, self._choice)
        for column in FLAGS:
            self._term(column, table.flag)
        self._term("max share", self._share)
        description, rest = document.get("description"), None
        if "\n" in document.get("title", ""):
            document["title"], rest = split_name(document["title"])
        elif description and not table.has_column("title"):
            document["title"], _ = split_name(description)
        if parts := [each for each in (headings, rest, description) if each]:
            document["description"] = "\n".join(parts)

    def price(self, row: Line, column: str) -> Decimal | None:
        """An amount that the lot can hold without rounding."""
        decimals = self.document.get("price_decimals", self._decimals)
        return self._table.price(row, column, self._currency, decimals)

    def _term(self, column: str, read: Callable[[Line, str], object]) -> None:
        value, row = self._table.once(self._rows, column, read)
        self.places[field_name(column)] = row, column
        if value is not None:
            self.document[field_name(column)] = value

    def _quantity(self, row: Line, column: str) -> Decimal | None:
        quantity, unit = self._table.measure(row) or (None, None)
        if conflict := unit_conflict(unit, self.document.get("unit")):
            self._table.fault(row, column, conflict)
        elif unit:
            self.document.setdefault("unit", unit)
        return quantity

    def _choice(self, row: Line, column: str) -> str | None:
        text, known = self._table.text(row, column), _CHOICES[column]
        if text and text.lower() not in known:
            message = f'"{text[:40]}" is not a {column}; use {", ".join(known)}'
            self._table.fault(row, column, message)
        return text and text.lower()

    def _share(self, row: Line, column: str) -> Decimal | None:
        cell = self._table.cell(row, column)
        if not (cell and cell.text.endswith("%")):
            return self._table.amount(row, column)
        try:
            return read_number(cell.text[:-1]) / 100
        except UnreadableNumber as error:
            self._table.fault(row, column, str(error))
            return None
