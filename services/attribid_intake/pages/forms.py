"""Reads a form's fields as a bid or as costs, and finds the field that an error is about.

``offer7``    row 7 is ticked; the value is the price that the page showed
``price7``    a price typed for row 7
``final2``    attribute 2 is last-and-final
``choice2``   the row of attribute 2 that is taken in a final offer
``level7``    the cost of level 7, and ``bundle7`` that of bundle 7
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from attribid_formats.numbers import DecimalMark, UnreadableNumber, read_number
from attribid_intake.views.price_table import Row, level_rows, rows_of
from attribid_schemas.bids import BidRequest
from attribid_schemas.problems import FieldError, Refusal
from attribid_schemas.proxies import ProxyRequest
from attribid_schemas.reading import validate
from attribid_schemas.views import Position

_OF_A_BID = re.compile(r"(offer|price|final|choice)[0-9]{1,5}|discount")


@dataclass(frozen=True)
class Fault:
    """One thing wrong, in the page's own words, and the input that holds it, if one does."""

    field: str | None
    label: str
    message: str


class PriceForm:
    """One form, as it was sent."""

    def __init__(self, lot: Position, form: Mapping[str, str], mark: DecimalMark | None) -> None:
        self._lot, self._form, self._mark = lot, form, mark
        self._places: dict[str, tuple[str | None, str]] = {
            "prices": (None, "The bid"),
            "bundles": (None, "The bid"),
            "last_and_final": (None, "Last-and-final"),
            "discount": ("discount", "Discount"),
            "costs": (None, "Your list of costs"),
        }
        self._unreadable: list[FieldError] = []

    @property
    def kept(self) -> dict[str, str]:
        """The fields of a bid that are filled in."""
        filled = ((name, value) for name, value in self._form.items() if value.strip())
        return {name: value for name, value in filled if _OF_A_BID.fullmatch(name)}

    def bid(self) -> BidRequest:
        """For the lot's present round. A row ticked and not priced is offered at its ask."""
        lot, kept = self._lot, self.kept
        if lot.phase == "final_offer":
            taken = {value for name, value in kept.items() if name.startswith("choice")}
            priced = [(row, row.ask) for row in rows_of(lot) if str(row.number) in taken]
            return self._request(priced, {"round": lot.round})
        priced = []
        for row in rows_of(lot):
            if (name := f"price{row.number}") in kept and row.final is None:
                priced.append((row, self._number(name, row.name)))
            elif f"offer{row.number}" in kept and row.matching_price is not None:
                priced.append((row, row.matching_price))
        terms: dict[str, Any] = {"round": lot.round, "discount": lot.discount}
        if lot.phase == "bidding":
            if "discount" in kept:
                terms["discount"] = self._number("discount", "Discount")
            named = {name for row, _ in priced for name in row.levels}
            terms["last_and_final"] = [
                attribute.name
                for index, attribute in enumerate(lot.attributes)
                if attribute.name in named
                and (f"final{index}" in kept or attribute.name in lot.last_and_final)
            ]
        return self._request([each for each in priced if not each[0].is_closed], terms)

    def match(self, labels: Sequence[Mapping[str, str]]) -> BidRequest:
        """The ticked rows, at the prices and for the round that the page showed.

        It does not look at the lot as it is now, so a second click sends the same bid as the first,
        even if the first has closed the round.
        """
        ticked = ((n, self._form.get(f"offer{n}")) for n in range(len(labels)))
        priced = [(Row(n, dict(labels[n])), price) for n, price in ticked if price]
        terms = {"round": self.round, "discount": self._form.get("asked_discount")}
        return self._request(priced, terms)

    def proxy(self) -> ProxyRequest:
        """By bundle if any bundle has a cost, and otherwise by level."""
        bundles = self._costs("bundle", rows_of(self._lot) if self._lot.priced_by_bundle else [])
        levels = self._costs("level", level_rows(self._lot))
        costs = self._listed("costs", "cost", "bundle", bundles) or self._nested(
            "costs", "level", levels
        )
        self._require_readable()
        sealed_round = "sealed_round" in self._form
        return validate(ProxyRequest, {"costs": costs, "sealed_round": sealed_round})

    @property
    def round(self) -> int:
        """The round that the page showed."""
        shown = self._form.get("round", "")
        return int(shown) if re.fullmatch("[0-9]{1,6}", shown) else 0

    def faults(self, refusal: Refusal) -> list[Fault]:
        """The refusal's errors, each with the input that it is about."""
        return [
            Fault(*self._places.get(error.field, (None, error.field)), error.message)
            for error in refusal.errors
        ]

    def _costs(self, prefix: str, rows: Sequence[Row]) -> list[tuple[Row, Decimal | None]]:
        filled = (row for row in rows if self._form.get(f"{prefix}{row.number}", "").strip())
        return [(row, self._number(f"{prefix}{row.number}", row.name)) for row in filled]

    def _number(self, name: str, label: str) -> Decimal | None:
        self._places[name] = name, label
        try:
            text = self._form[name]
            return read_number(text, currency=self._lot.currency, decimal_mark=self._mark)
        except UnreadableNumber as error:
            self._unreadable.append(FieldError(field=name, message=str(error)))
            return None

    def _require_readable(self) -> None:
        if self._unreadable:
            raise Refusal.of_fields(self._unreadable)

    def _request(self, priced: Sequence[tuple[Row, object]], terms: dict[str, Any]) -> BidRequest:
        self._require_readable()
        if self._lot.priced_by_bundle:
            offer: dict[str, object] = {
                "bundles": self._listed("bundles", "price", "price", priced)
            }
        else:
            offer = {"prices": self._nested("prices", "price", priced)}
        return validate(BidRequest, offer | terms)

    def _listed(
        self, part: str, amount: str, prefix: str, priced: Sequence[tuple[Row, object]]
    ) -> list[dict[str, object]]:
        for index, (row, _) in enumerate(priced):
            self._places[f"{part}[{index}].{amount}"] = f"{prefix}{row.number}", row.name
        return [{"levels": row.levels, amount: price} for row, price in priced]

    def _nested(
        self, part: str, prefix: str, priced: Sequence[tuple[Row, object]]
    ) -> dict[str, dict[str, object]]:
        for each in self._lot.attributes:
            self._places[f"{part}.{each.name}"] = None, each.name
        nested: dict[str, dict[str, object]] = {}
        for row, price in priced:
            [(attribute, level)] = row.levels.items()
            nested.setdefault(attribute, {})[level] = price
            self._places[f"{part}.{attribute}.{level}"] = f"{prefix}{row.number}", row.name
        return nested
