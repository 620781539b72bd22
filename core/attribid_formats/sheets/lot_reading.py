"""A sheet in Attribid's own format, as lots that the engine can run."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from attribid_engine.wire import Auction
from attribid_formats.sheets.account import Account
from attribid_formats.sheets.grid import Line
from attribid_formats.sheets.lot_columns import LAYOUT, VALUES
from attribid_formats.sheets.lot_rows import flag_repeats, lot_rows
from attribid_formats.sheets.lot_terms import LotTerms
from attribid_formats.sheets.quantities import MISSING_QUANTITY
from attribid_formats.sheets.table import Table, field_of, nearest
from attribid_schemas import limits
from attribid_schemas.currencies import MINOR_UNIT_DECIMALS
from attribid_schemas.problems import Refusal
from attribid_schemas.rfqs import PRICE_ONLY, LotSpec, price_only

_Document = dict[str, Any]


def read_lots(data: bytes, currency: str, price_decimals: int | None = None) -> list[LotSpec]:
    """The lots in the sheet's order. As in a draft, a price-only lot may lack its value.

    ``price_decimals`` is the RFQ's setting. It applies to lots that do not set their own.

    A line without a quantity to buy is refused, because the caller cannot be told that it was left
    out. ``read_buyer_sheet`` lists such lines instead.
    """
    if currency not in MINOR_UNIT_DECIMALS:
        raise Refusal.at(["currency"], "is no ISO 4217 code; use one such as EUR or USD")
    if not 0 <= (price_decimals or 0) <= limits.DECIMALS:
        raise Refusal.at(["price_decimals"], f"must be from 0 to {limits.DECIMALS}")
    table, account = Table(data, LAYOUT), Account()
    lots = read_lot_table(table, currency, account, prefers_clock=False, decimals=price_decimals)
    unbought = {each.row for each in account.rows(table.lines) if each.kind == "rate_only"}
    for row in (row for row in table.rows if row.number in unbought):
        table.fault(row, "quantity", "must be more than 0; give a quantity, or remove the row")
    table.finish()
    return list(lots.values())


def read_lot_table(
    table: Table,
    currency: str,
    account: Account,
    *,
    prefers_clock: bool,
    decimals: int | None = None,
) -> dict[int, LotSpec]:
    """The lots by their first row. Faults are noted in the table.

    With ``prefers_clock``, a lot that names no mechanism is a clock lot if it can be one.
    """
    rows, headings = lot_rows(table, account)
    table.require_currency(rows, currency)
    groups = list(table.spelt_one_way(rows, "lot").items())
    if not groups:
        table.fault(table.header, "lot", "has no lot under it; add a row for each level")
    for _, over in groups[limits.LOTS_PER_RFQ :][:1]:
        table.fault(over[0], "lot", f"is over the limit of {limits.LOTS_PER_RFQ} lots; split them")
    has_quantities = any(table.has(row, "quantity") for row in rows)
    lots = {}
    for name, own in groups[: limits.LOTS_PER_RFQ]:
        flag_repeats(table, own)
        is_counted = any(table.has(row, "quantity") for row in own)
        if has_quantities and not is_counted and len(own[0].cells) > 1:
            table.fault(own[0], "quantity", MISSING_QUANTITY)
        lot = _Lot(table, own, currency, decimals).read(
            name, headings.get(own[0].number), prefers_clock
        )
        if lot:
            lots[own[0].number] = lot
    return lots


class _Lot:
    """One lot's rows on their way to a spec, with the cell that each field came from."""

    def __init__(
        self, table: Table, rows: Sequence[Line], currency: str, decimals: int | None
    ) -> None:
        self._decimals = decimals
        self._table, self._rows, self._currency = table, rows, currency
        self._terms = LotTerms(table, rows, currency, decimals)
        self._places, self._document = self._terms.places, self._terms.document

    def read(self, name: str, headings: str | None, prefers_clock: bool) -> LotSpec | None:
        table, faults = self._table, self._table.fault_count
        self._terms.read(headings)
        has_ranges = any(table.has(row, "value low", "value high") for row in self._rows)
        has_openings = any(table.has(row, "opening price") for row in self._rows)
        if self._document.get("split") or (prefers_clock and not (has_ranges or has_openings)):
            self._document.setdefault("mechanism", "clock")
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
        if listed or has_ranges:
            self._document.setdefault("mechanism", "bundle")
        if not self._document["attributes"] and table.fault_count > faults:
            return None
        spec = table.validate(LotSpec, self._document | {"id": name}, self._places)
        if spec and table.fault_count == faults:
            self._try_in_the_engine(spec)
        return spec

    def _read_price_only(self) -> None:
        table, [(name, level)] = self._table, PRICE_ONLY.items()
        first, *more = [row for row in self._rows if table.has(row, *VALUES)] or self._rows[:1]
        for row in more:
            message = "is a second value for this lot; name its attribute and level, or another lot"
            table.fault(row, next(each for each in VALUES if table.has(row, each)), message)
        # An id with nothing beside it is more likely a stray remark than a lot.
        valued = self._valued(
            first,
            ("attributes", 0, "levels", 0),
            needed=not self._document.keys() - {"mechanism"} and not table.has(first, "mechanism"),
        )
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
        optional, _ = table.once(rows, "optional", table.flag)
        # In a clock lot, a required attribute with one level is the base price.
        is_base = self._document.get("mechanism") == "clock" and len(rows) == 1 and not optional
        for row in rows:
            level = table.text(row, "level")
            path = "attributes", index, "levels", len(levels)
            self._places[field_of(*path)] = row, "level"
            values = self._valued(row, path, needed=valued and not is_base)
            if level is None:
                table.fault(row, "level", f'is missing; name a level of "{name}"')
            elif level in levels:
                table.fault(row, "level", f'"{level}" is listed twice; rename or remove one')
            # A row at fault keeps its place, so that its other cells are still checked.
            levels[level if level and level not in levels else f"\0{row.number}"] = values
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
        value, opening, low, high = (self._terms.price(row, column) for column in VALUES)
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
        is_open = spec.attributes == price_only(None) and not spec.bundles
        if is_open and spec.mechanism != "clock":
            spec = spec.model_copy(update={"attributes": price_only(Decimal(0))})
        if spec.price_decimals is None:
            spec = spec.model_copy(update={"price_decimals": self._decimals})
        try:
            Auction(spec, self._currency)
        except Refusal as refusal:
            for error in refusal.errors:
                self._table.fault(*nearest(self._places, error.field), error.message)
