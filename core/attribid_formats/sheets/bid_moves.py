"""Reading one lot's rows in a filled bid sheet as a move."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from attribid_engine.wire.catalogue import one_of
from attribid_formats.sheets.bid_checks import check_terms, read_capacity, refuse_sheet
from attribid_formats.sheets.bid_writing import rows_of
from attribid_formats.sheets.grid import Line
from attribid_formats.sheets.table import Place, Table, field_of, folded, nearest
from attribid_schemas.bids import BidRequest, LeaveRequest, Move, StayRequest, StopRequest
from attribid_schemas.views import Position, StandingOffer

_NO_BID = re.compile(r"no[ -]?(bid|quote|offer)|n[ ./]*[aqb]|[-\u2013\u2014]+")


@dataclass(frozen=True)
class SheetBid:
    """One lot's move, and where on the sheet each part of it was."""

    lot: str
    move: Move
    cells: Mapping[str, str]

    def cell(self, field: str) -> str:
        """The cell of a field such as ``prices.speed.fast``, or else the lot's first cell."""
        return nearest(self.cells, field)


def says_no_bid(text: str) -> bool:
    """Whether this is one of the usual ways to decline a line, such as "n/a" or "NQ"."""
    return bool(_NO_BID.fullmatch(folded(text)))


def is_priced(table: Table, row: Line) -> bool:
    """Whether the row's price is neither blank nor "no bid"."""
    cell = table.cell(row, "price")
    return cell is not None and not says_no_bid(cell.text)


def find_name(name: str, known: Collection[str]) -> str | None:
    """Find a known name, even if a spreadsheet changed its case or turned 007 into 7."""
    if name in known:
        return name
    meant = _loosely(name)
    alike = [each for each in known if _loosely(each) == meant]
    return alike[0] if len(alike) == 1 else None


def match_name(table: Table, place: Place, name: str, known: Collection[str]) -> str | None:
    """Like ``find_name``, but record an error in the cell if the name is unknown."""
    if (found := find_name(name, known)) is None:
        table.fault(*place, f'"{name[:100]}" is not a known {place[1]}; use {one_of(known)}')
    return found


def _loosely(name: str) -> str | Decimal:
    numeric = name.isascii() and name.replace(".", "", 1).isdigit()
    return Decimal(name) if numeric else folded(name)


class LotRows:
    """One lot's rows. The auction's rules are checked later, when the move is made."""

    def __init__(self, table: Table, rows: Sequence[Line], lot: Position) -> None:
        self._table, self._rows, self._lot = table, rows, lot
        self._priced = [row for row in rows if is_priced(table, row)]
        self._places: dict[str, Place] = {"": ((self._priced or rows)[0], "price")}

    def read(self) -> SheetBid | None:
        """The move. None if the rows give no answer, or if an error has been recorded."""
        table, rows, lot = self._table, self._rows, self._lot
        if not self._is_current():
            return None
        check_terms(table, rows, lot)
        self._places["currency"] = rows[0], "currency"
        move = self._move()
        cells = {field: table.address(*place) for field, place in self._places.items()}
        return SheetBid(lot.id, move, cells) if move else None

    def _is_current(self) -> bool:
        table, lot = self._table, self._lot
        number, row = table.once(self._rows, "round", table.whole)
        self._places["round"] = row, "round"
        stated = "is missing" if number is None else f"is round {number}"
        stale = f"{stated}, but the lot is in round {lot.round}; download the sheet again"
        if lot.clock and number not in (None, lot.round):
            raise refuse_sheet(table, row, "round", stale)
        if not rows_of(lot):
            message = "is not open to you now; clear its prices, or download the sheet again"
            table.fault(self._rows[0], "lot", message)
            return False
        if number != lot.round:
            table.fault(row, "round", stale)
        return number == lot.round

    def _move(self) -> Move | None:
        table, rows, lot = self._table, self._rows, self._lot
        if leaving := next((row for row in rows if table.flag(row, "leave")), None):
            if self._priced:
                table.fault(leaving, "leave", "is yes, but the lot has prices; clear one of them")
            self._places[""] = leaving, "leave"
            return LeaveRequest(round=lot.round)
        for row in rows if lot.clock else ():
            if table.flag(row, "last and final"):
                table.fault(row, "last and final", "is not used in this lot; clear it")
            if self._amount(row, "discount"):
                table.fault(row, "discount", "is not used in this lot; subtract it from your price")
        if lot.standing_offer and lot.phase != "quote":
            return self._stay_or_stop(lot.standing_offer)
        if not self._priced and (lot.clock or any(table.cell(row, "price") for row in rows)):
            return LeaveRequest(round=lot.round)
        return self._bid()

    def _stay_or_stop(self, offer: StandingOffer) -> Move | None:
        table, lot = self._table, self._lot
        read_capacity(table, self._rows, lot)
        answered = [row for row in self._rows if table.cell(row, "price")]
        for row in answered[1:]:
            table.fault(row, "price", "is a second answer for this lot; keep one")
        if not answered:
            return None
        row = answered[0]
        if table.bundle(row) not in (None, offer.levels):
            table.fault(row, "bundle", "was changed, but the buyer's choice is fixed; restore it")
        word = folded(table.text(row, "price") or "")
        if word in ("stay", "ask") and lot.ask is not None:
            return StayRequest(round=lot.round)
        if word in ("stay", "ask") or says_no_bid(word):
            choices = "stop or a last price" if lot.ask is None else "stay, stop or a last price"
            table.fault(row, "price", f'"{word}" is not an answer in this round; write {choices}')
            return None
        price = offer.price if word == "stop" else self._amount(row, "price")
        stop = {"round": lot.round, "price": price}
        return None if price is None else table.validate(StopRequest, stop, self._places)

    def _bid(self) -> BidRequest | None:
        table, lot = self._table, self._lot
        if not self._priced:
            message = "is missing; give a price, or clear the rest of what you put for this lot"
            table.fault(self._rows[0], "price", message)
        discount, row = table.once(self._rows, "discount", self._amount)
        self._places["discount"] = row, "discount"
        capacity, row = read_capacity(table, self._rows, lot)
        self._places["capacity"] = row, "quantity"
        offer = self._bundles() if lot.priced_by_bundle else self._levels()
        terms = {"round": lot.round, "discount": lot.discount if discount is None else discount}
        return table.validate(BidRequest, offer | terms | {"capacity": capacity}, self._places)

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
            if name := match_name(table, (rows[0], "attribute"), stated, known):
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
        if not is_priced(table, row):
            return
        stated = table.text(row, "level") or (known[0] if len(known) == 1 else "")
        level = match_name(table, (row, "level"), stated, known)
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
                table.fault(row, "last and final", "is not used in this lot; clear it")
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
