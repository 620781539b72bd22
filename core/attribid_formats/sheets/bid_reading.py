"""A filled bid sheet as moves. The auction's rules are checked when each move is made."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from attribid_engine.wire.catalogue import one_of
from attribid_formats.sheets.bid_writing import LAYOUT
from attribid_formats.sheets.grid import Line
from attribid_formats.sheets.table import Place, Table, field_of, folded, nearest
from attribid_schemas.bids import BidRequest, LeaveRequest, Move
from attribid_schemas.views import Position


@dataclass(frozen=True)
class SheetBid:
    """One lot's move, and where on the sheet each part of it was."""

    lot: str
    move: Move
    cells: Mapping[str, str]

    def cell(self, field: str) -> str:
        """The cell of a refusal's field, such as ``prices.speed.fast``; else the lot's first."""
        return nearest(self.cells, field)


def read_bid_sheet(data: bytes, lots: Sequence[Position]) -> list[SheetBid]:
    """A move for each lot that has something filled in, in the sheet's order."""
    table = Table(data, LAYOUT)
    known = {lot.id: lot for lot in lots}
    answered: dict[str, list[Line]] = {}
    for name, rows in table.grouped(table.rows, "lot").items():
        if name not in known and table.is_total(name, rows):
            continue
        filled = any(_answers(table, row) for row in rows)
        if filled and (found := _match(table, (rows[0], "lot"), name, known)):
            answered.setdefault(found, []).extend(rows)
    bids = [_Answer(table, rows, known[name]).read() for name, rows in answered.items()]
    table.finish()
    return [bid for bid in bids if bid]


def _answers(table: Table, row: Line) -> bool:
    flags = table.flag(row, "leave"), table.flag(row, "last and final")
    return any(flags) or table.has(row, "price", "discount")


def _match(table: Table, place: Place, name: str, known: Collection[str]) -> str | None:
    """The known name meant, though a spreadsheet has changed its case or made 7 of 007."""
    if name in known:
        return name
    alike = [each for each in known if _loosely(each) == _loosely(name)]
    if len(alike) == 1:
        return alike[0]
    table.fault(*place, f'"{name[:100]}" is not a known {place[1]}; use {one_of(known)}')
    return None


def _loosely(name: str) -> str | Decimal:
    numeric = name.isascii() and name.replace(".", "", 1).isdigit()
    return Decimal(name) if numeric else folded(name)


class _Answer:
    """One lot's rows on their way to a move."""

    def __init__(self, table: Table, rows: Sequence[Line], lot: Position) -> None:
        self._table, self._rows, self._lot = table, rows, lot
        self._priced = [row for row in rows if table.cell(row, "price")]
        self._places: dict[str, Place] = {"": ((self._priced or rows)[0], "price")}

    def read(self) -> SheetBid | None:
        table, rows, lot = self._table, self._rows, self._lot
        if not self._is_current():
            return None
        table.require_currency(rows, lot.currency)
        self._places["currency"] = rows[0], "currency"
        leaving = next((row for row in rows if table.flag(row, "leave")), None)
        move: Move | None
        if leaving:
            if self._priced:
                table.fault(leaving, "leave", "is yes, but the lot has prices; clear one of them")
            self._places[""] = leaving, "leave"
            move = LeaveRequest(round=lot.round)
        else:
            move = self._bid()
        cells = {field: table.address(*place) for field, place in self._places.items()}
        return SheetBid(lot.id, move, cells) if move else None

    def _is_current(self) -> bool:
        table, lot = self._table, self._lot
        if not lot.active:
            message = "is not open to you now; clear its prices, or download the sheet again"
            table.fault(self._rows[0], "lot", message)
            return False
        number, row = table.once(self._rows, "round", table.whole)
        self._places["round"] = row, "round"
        if number != lot.round:
            stated = "is missing" if number is None else f"is round {number}"
            message = f"{stated}, but the lot is in round {lot.round}; download the sheet again"
            table.fault(row, "round", message)
        return True

    def _bid(self) -> BidRequest | None:
        table, lot = self._table, self._lot
        if not self._priced:
            message = "is missing; give a price, or clear the rest of what you put for this lot"
            table.fault(self._rows[0], "price", message)
        discount, row = table.once(self._rows, "discount", self._amount)
        self._places["discount"] = row, "discount"
        offer = self._bundles() if lot.priced_by_bundle else self._levels()
        terms = {"round": lot.round, "discount": lot.discount if discount is None else discount}
        return table.validate(BidRequest, offer | terms, self._places)

    def _amount(self, row: Line, column: str) -> Decimal | None:
        return self._table.price(row, column, self._lot.currency, self._lot.price_decimals)

    def _price(self, row: Line, ask: Decimal | None) -> Decimal | None:
        if (self._table.text(row, "price") or "").casefold() != "ask":
            return self._amount(row, "price")
        if ask is None:
            self._table.fault(row, "price", "has no ask to match in this round; give a price")
        return ask

    def _levels(self) -> dict[str, Any]:
        table, lot = self._table, self._lot
        known = {attribute.name: attribute.levels for attribute in lot.attributes}
        if len(known) == 1 and not any(table.cell(row, "attribute") for row in self._rows):
            groups = {lot.attributes[0].name: list(self._rows)}
        else:
            groups = table.grouped(self._rows, "attribute")
        prices: dict[str, dict[str, Decimal]] = {}
        finals: list[str] = []
        for stated, rows in groups.items():
            if name := _match(table, (rows[0], "attribute"), stated, known):
                self._places.setdefault(field_of("prices", name), (rows[0], "price"))
                for row in rows:
                    self._level(row, name, known[name], prices)
                    if table.flag(row, "last and final") and name not in finals:
                        place = row, "last and final"
                        self._places.setdefault("last_and_final", place)
                        self._places[field_of("last_and_final", len(finals))] = place
                        finals.append(name)
        return {"prices": prices, "last_and_final": finals}

    def _level(
        self, row: Line, name: str, known: Sequence[str], prices: dict[str, dict[str, Decimal]]
    ) -> None:
        table = self._table
        if not table.cell(row, "price"):
            return
        stated = table.text(row, "level") or (known[0] if len(known) == 1 else "")
        level = _match(table, (row, "level"), stated, known)
        price = self._price(row, self._lot.asks.get(name, {}).get(level or stated))
        if level in prices.get(name, {}):
            table.fault(row, "price", f'is a second price for "{level}"; keep one')
        elif level and price is not None:
            prices.setdefault(name, {})[level] = price
            self._places[field_of("prices", name, level)] = row, "price"

    def _bundles(self) -> dict[str, Any]:
        table = self._table
        known = {frozenset(each.levels.items()): each for each in self._lot.bundles}
        bundles: dict[frozenset[tuple[str, str]], dict[str, object]] = {}
        for row in self._rows:
            if table.flag(row, "last and final"):
                table.fault(row, "last and final", "has no use in this lot; clear it")
        for row in self._priced:
            key = frozenset((table.bundle(row) or {}).items())
            if key not in known:
                message = "is not a bundle that the buyer accepts; download the sheet again"
                table.fault(row, "bundle", message)
            elif key in bundles:
                table.fault(row, "price", "is a second price for this bundle; keep one")
            elif (price := self._price(row, known[key].ask)) is not None:
                self._places[field_of("bundles", len(bundles))] = row, "price"
                self._places[field_of("bundles", len(bundles), "levels")] = row, "bundle"
                bundles[key] = {"levels": known[key].levels, "price": price}
        return {"bundles": list(bundles.values())}
