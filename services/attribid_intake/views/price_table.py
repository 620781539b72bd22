"""A lot's levels or bundles as the rows of a table, with filters and pages."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from urllib.parse import urlencode

from attribid_schemas.views import LotTerms, Position

BUNDLES_PER_PAGE = 50


@dataclass(frozen=True)
class Row:
    """One level or one bundle. Forms name it by its number, since its names may hold any text."""

    number: int
    levels: dict[str, str]
    ask: Decimal | None = None
    #: The supplier's last-and-final price, which it can only repeat.
    final: Decimal | None = None
    #: Struck, or left out of a last-and-final offer.
    is_closed: bool = False

    @property
    def matching_price(self) -> Decimal | None:
        """The price at which the row is offered if the supplier types none."""
        return self.ask if self.final is None else self.final

    @property
    def name(self) -> str:
        return ", ".join(f"{attribute}: {level}" for attribute, level in self.levels.items())


def level_rows(lot: LotTerms) -> list[Row]:
    """Every level, without prices."""
    labels = ({each.name: level} for each in lot.attributes for level in each.levels)
    return [Row(number, label) for number, label in enumerate(labels)]


def rows_of(lot: Position) -> list[Row]:
    """Every level or bundle that a bid can name, numbered as the engine numbers them."""
    if lot.priced_by_bundle:
        return [Row(number, each.levels, each.ask) for number, each in enumerate(lot.bundles)]
    rows = []
    for row in level_rows(lot):
        [(attribute, level)] = row.levels.items()
        finals = lot.last_and_final.get(attribute, {})
        is_closed = attribute in lot.closed_attributes or (bool(finals) and level not in finals)
        ask = lot.asks.get(attribute, {}).get(level)
        rows.append(Row(row.number, row.levels, ask, finals.get(level), is_closed))
    return rows


class PriceTable:
    """The rows that a form shows: all levels, or one page of the bundles that match a filter."""

    def __init__(self, lot: Position, asked: Mapping[str, str]) -> None:
        self.all = rows_of(lot)
        self.is_paged = lot.priced_by_bundle and len(self.all) > BUNDLES_PER_PAGE
        self.rows, self.found, self.page, self.pages = self.all, len(self.all), 1, 1
        self.filters: dict[str, str] = {}
        if self.is_paged:
            self._narrow(lot, asked)
        self.numbers = {row.number for row in self.rows}

    @property
    def query(self) -> str:
        """The query string with which a GET shows the same rows."""
        return "?" + urlencode(self.filters | {"page": self.page}) if self.is_paged else ""

    def _narrow(self, lot: Position, asked: Mapping[str, str]) -> None:
        wanted = {}
        for index, attribute in enumerate(lot.attributes):
            levels = {str(place): level for place, level in enumerate(attribute.levels)}
            if (place := asked.get(f"with{index}", "")) in levels:
                self.filters[f"with{index}"], wanted[attribute.name] = place, levels[place]
        found = [row for row in self.all if wanted.items() <= row.levels.items()]
        self.found, self.pages = len(found), max(1, math.ceil(len(found) / BUNDLES_PER_PAGE))
        self.page = {str(n): n for n in range(1, self.pages + 1)}.get(asked.get("page", ""), 1)
        self.rows = found[(self.page - 1) * BUNDLES_PER_PAGE : self.page * BUNDLES_PER_PAGE]
