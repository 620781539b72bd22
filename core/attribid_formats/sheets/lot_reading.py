"""A buyer's sheet as lots that the engine can run."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, get_args

from attribid_engine.wire import Auction
from attribid_formats.sheets.grid import Line
from attribid_formats.sheets.lot_columns import COUNTS, LAYOUT, TEXTS, VALUES
from attribid_formats.sheets.table import Place, Table, field_of, nearest
from attribid_schemas import limits
from attribid_schemas.currencies import MINOR_UNIT_DECIMALS
from attribid_schemas.problems import Refusal
from attribid_schemas.rfqs import PRICE_ONLY, LotSpec, price_only
from attribid_schemas.terms import Mechanism

_Document = dict[str, Any]


def read_lots(data: bytes, currency: str) -> list[LotSpec]:
    """The lots in the sheet's order. As in a draft, a price-only lot may lack its value."""
    if currency not in MINOR_UNIT_DECIMALS:
        raise Refusal.at(["currency"], "is no ISO 4217 code; use one such as EUR or USD")
    table = Table(data, LAYOUT)
    table.require_currency(table.rows, currency)
    groups = [
        (name, rows)
        for name, rows in table.spelt_one_way(table.rows, "lot").items()
        if not table.is_total(name, rows)
    ]
    if not groups:
        table.fault(table.header, "lot", "has no lot under it; add a row for each level")
    for _, rows in groups[limits.LOTS_PER_RFQ :][:1]:
        table.fault(rows[0], "lot", f"is over the limit of {limits.LOTS_PER_RFQ} lots; split them")
    lots = [_Lot(table, rows, currency).read(name) for name, rows in groups[: limits.LOTS_PER_RFQ]]
    table.finish()
    return [lot for lot in lots if lot]


class _Lot:
    """One lot's rows on their way to a spec, with the cell that each field came from."""

    def __init__(self, table: Table, rows: Sequence[Line], currency: str) -> None:
        self._table, self._rows, self._currency = table, rows, currency
        self._places: dict[str, Place] = {"": (rows[0], "lot")}
        self._document: _Document = {}
        self._decimals = MINOR_UNIT_DECIMALS[currency]

    def read(self, name: str) -> LotSpec | None:
        table, faults = self._table, self._table.fault_count
        self._read_terms()
        listed = [row for row in self._rows if table.cell(row, "bundle")]
        others = [row for row in self._rows if not table.cell(row, "bundle")]
        levels = [row for row in others if table.has(row, "attribute", "level")]
        rest = [row for row in others if not table.has(row, "attribute", "level")]
        if levels or listed:
            for row in rest:
                if table.has(row, *VALUES):
                    table.fault(row, "level", "is missing; name the level that this row values")
            self._read_choices(levels, listed)
        else:
            self._read_price_only()
        if listed or any(table.has(row, "value low", "value high") for row in self._rows):
            self._document.setdefault("mechanism", "bundle")
        if not self._document["attributes"] and table.fault_count > faults:
            return None
        spec = table.validate(LotSpec, self._document | {"id": name}, self._places)
        if spec and table.fault_count == faults:
            self._try_in_the_engine(spec)
        return spec

    def _read_terms(self) -> None:
        table = self._table
        for column in TEXTS:
            self._term(column, table.text)
        for column in COUNTS:
            self._term(column, table.whole)
        self._decimals = self._document.get("price_decimals", self._decimals)
        self._term("quantity", table.amount)
        self._term("increment", self._price)
        self._term("delivery date", table.day)
        self._term("mechanism", self._mechanism)

    def _term(self, column: str, read: Callable[[Line, str], object]) -> None:
        value, row = self._table.once(self._rows, column, read)
        field = column.replace(" ", "_")
        self._places[field] = row, column
        if value is not None:
            self._document[field] = value

    def _price(self, row: Line, column: str) -> Decimal | None:
        return self._table.price(row, column, self._currency, self._decimals)

    def _mechanism(self, row: Line, column: str) -> str | None:
        text, known = self._table.text(row, column), get_args(Mechanism)
        if text and text.lower() not in known:
            message = f'"{text[:40]}" is not a mechanism; use {", ".join(known)}'
            self._table.fault(row, column, message)
        return text and text.lower()

    def _read_price_only(self) -> None:
        table, [(name, level)] = self._table, PRICE_ONLY.items()
        first, *more = [row for row in self._rows if table.has(row, *VALUES)] or self._rows[:1]
        for row in more:
            message = "is a second value for this lot; name its attribute and level, or another lot"
            table.fault(row, next(each for each in VALUES if table.has(row, each)), message)
        # An id with nothing beside it is more likely a stray remark than a lot.
        valued = self._valued(first, ("attributes", 0, "levels", 0), needed=not self._document)
        optional = bool(table.flag(first, "optional"))
        levels = [{"name": level} | valued]
        self._document["attributes"] = [{"name": name, "optional": optional, "levels": levels}]

    def _read_choices(self, levels: Sequence[Line], listed: Sequence[Line]) -> None:
        groups = self._table.spelt_one_way(levels, "attribute")
        attributes = [
            self._attribute(index, name, rows, valued=not listed)
            for index, (name, rows) in enumerate(groups.items())
        ]
        if bundles := self._bundles(listed):
            self._document["bundles"] = bundles
        self._document["attributes"] = attributes or self._implied(bundles)

    def _attribute(self, index: int, name: str, rows: list[Line], *, valued: bool) -> _Document:
        table = self._table
        self._places[field_of("attributes", index)] = rows[0], "attribute"
        levels: dict[str, _Document] = {}
        for row in rows:
            level = table.text(row, "level")
            path = "attributes", index, "levels", len(levels)
            self._places[field_of(*path)] = row, "level"
            values = self._valued(row, path, needed=valued)
            if level is None:
                table.fault(row, "level", f'is missing; name a level of "{name}"')
            elif level in levels:
                table.fault(row, "level", f'"{level}" is listed twice; rename or remove one')
            # A row at fault keeps its place, so that its other cells are still checked.
            levels[level if level and level not in levels else f"\0{row.number}"] = values
        optional, _ = table.once(rows, "optional", table.flag)
        named = [{"name": level} | values for level, values in levels.items()]
        return {"name": name, "optional": bool(optional), "levels": named}

    def _bundles(self, rows: Sequence[Line]) -> list[_Document]:
        bundles: list[_Document] = []
        first: dict[frozenset[tuple[str, str]], Line] = {}
        for row in rows:
            path = "bundles", len(bundles)
            values = self._valued(row, path, needed=True)
            if levels := self._table.bundle(row):
                self._places[field_of(*path)] = row, "bundle"
                self._places.setdefault("bundles", (row, "bundle"))
                if (twin := first.setdefault(frozenset(levels.items()), row)) is not row:
                    message = f"repeats {self._table.address(twin, 'bundle')}; remove one"
                    self._table.fault(row, "bundle", message)
                bundles.append({"levels": levels} | values)
        return bundles

    def _implied(self, bundles: Sequence[_Document]) -> list[_Document]:
        """The attributes of a lot that lists only bundles. One that a bundle lacks is optional."""
        found: dict[str, list[str]] = {}
        for bundle in bundles:
            for name, level in bundle["levels"].items():
                found.setdefault(name, []).append(level)
        self._places["attributes"] = self._rows[0], "bundle"
        return [
            {
                "name": name,
                "optional": len(levels) < len(bundles),
                "levels": [{"name": level} for level in dict.fromkeys(levels)],
            }
            for name, levels in found.items()
        ]

    def _valued(self, row: Line, path: tuple[str | int, ...], *, needed: bool) -> _Document:
        """The engine stops at a lot's first fault, so the usual ones are found here, by row."""
        table = self._table
        value, opening, low, high = (self._price(row, column) for column in VALUES)
        fields = "value", "opening_price", "value_range", "value_range.high"
        for field, column in zip(fields, VALUES, strict=True):
            self._places[field_of(*path, field)] = row, column
        if needed and not table.has(row, "value", "value low", "value high"):
            table.fault(row, "value", "is missing; give the most that you would pay for it")
        if (low is None) != (high is None):
            end = "value low" if low is None else "value high"
            table.fault(row, end, "is missing; a range needs both ends")
        top = value if high is None else high
        if opening is not None and top is not None and opening < top:
            message = f"{opening} is under the value; give {top} or more, or clear it"
            table.fault(row, "opening price", message)
        span = None if low is None or high is None else {"low": low, "high": high}
        return {"value": value, "opening_price": opening, "value_range": span}

    def _try_in_the_engine(self, spec: LotSpec) -> None:
        if spec.attributes == price_only(None) and not spec.bundles:
            spec = spec.model_copy(update={"attributes": price_only(Decimal(0))})
        try:
            Auction(spec, self._currency)
        except Refusal as refusal:
            for error in refusal.errors:
                self._table.fault(*nearest(self._places, error.field), error.message)
