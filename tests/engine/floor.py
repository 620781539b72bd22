"""Small lots in whole dollars, and a lot that a test drives round by round."""

from dataclasses import replace

import pytest

from attribid_engine import close_round, open_lot
from attribid_engine.wire import Positions, auctions_of, check_move, result
from attribid_schemas.bids import BidRequest
from attribid_schemas.problems import Refusal
from attribid_schemas.rfqs import RfqSpec


def lot(values, **fields):
    """``values`` is ``{attribute: {level: value}}``. A name ending in "?" is optional."""
    attributes = [
        {
            "name": name.removesuffix("?"),
            "optional": name.endswith("?"),
            "levels": [{"name": level, "value": value} for level, value in levels.items()],
        }
        for name, levels in values.items()
    ]
    defaults = {"mechanism": "additive", "increment": 10, "price_decimals": 0}
    return defaults | {"attributes": attributes} | fields


def auction_of(spec, **fields):
    rfq = {"title": "Test", "currency": "USD", "lots": [{"id": "lot", **spec}]} | fields
    [auction] = auctions_of(RfqSpec.model_validate(rfq))
    return auction


def bid(discount=0, final=(), **prices):
    """A bid's fields, with the prices by attribute."""
    return {"prices": prices, "discount": discount, "last_and_final": list(final)}


def bundles(**prices):
    """A bid's fields, in a lot whose only attribute is "speed"."""
    return {"bundles": [{"levels": {"speed": k}, "price": price} for k, price in prices.items()]}


class Floor:
    """A lot with suppliers a, b and c. ``asks``, by level, replace the opening ones."""

    def __init__(self, spec, discount=0, **asks):
        self.auction = auction_of(spec)
        state = open_lot(self.auction.terms, "abc")
        self._levels = ["+".join(label.values()) for label in self.auction.catalogue.labels]
        current = dict(zip(self._levels, state.asks, strict=True)) | asks
        self.state = replace(state, asks=tuple(current.values()), discount=discount)

    def check(self, supplier, move):
        """``move`` is a request, or a bid's fields, in which case any jump is confirmed."""
        if isinstance(move, dict):
            move = BidRequest(**{"round": self.state.round, "confirm_jump": True} | move)
        return check_move(self.auction, self.state, supplier, move)

    def refusal(self, supplier, move):
        with pytest.raises(Refusal) as caught:
            self.check(supplier, move)
        return caught.value

    def close(self, **moves):
        checked = {supplier: self.check(supplier, move) for supplier, move in moves.items()}
        bids = {supplier: each for supplier, each in checked.items() if each}
        close = close_round(self.auction.terms, self.state, bids)
        self.state = close.state
        return close

    def changes(self, **moves):
        """Close the round, and give ``{level or "discount": (rule, new price)}``."""
        return {
            "discount" if each.item is None else self._levels[each.item]: (each.rule, each.after)
            for each in self.close(**moves).changes
        }

    def position(self, supplier):
        return Positions(self.auction).of(self.state, supplier)

    @property
    def outcome(self):
        ended = result(self.auction, self.state)
        return (ended.winner, ended.levels, ended.price) if ended.winner else ended.status
