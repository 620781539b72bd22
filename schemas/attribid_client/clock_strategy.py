"""Straightforward bidding in a clock lot: quote cost plus a margin, then follow down to cost."""

from collections.abc import Mapping
from decimal import ROUND_DOWN, ROUND_UP, Decimal, localcontext

from attribid_client.costs import costs_of_bundles
from attribid_schemas.bids import (
    BidRequest,
    BundleBid,
    LeaveRequest,
    Move,
    StayRequest,
    StopRequest,
)
from attribid_schemas.scenarios import LotCosts
from attribid_schemas.views import Position


def clock_move(
    position: Position, costs: LotCosts, markup: Decimal, capacity: Decimal | None
) -> Move | None:
    """This round's move, or None if none is called for."""
    if position.phase == "quote":
        return _quote(position, costs, markup, capacity)
    if position.standing_offer is None:
        return None
    [cost] = costs_of_bundles(costs, [position.standing_offer.levels])
    # A person may have quoted a combination that has no cost here. Its price must then not fall.
    return follow_down_to(position, position.standing_offer.price if cost is None else cost)


def follow_down_to(position: Position, lowest_price: Decimal) -> Move | None:
    """Stay while the ask is at or above this price, and otherwise name it as the last price."""
    offer, ask = position.standing_offer, position.ask
    if offer is None or (ask is None and position.phase != "last_price"):
        return None
    if ask is not None and ask >= lowest_price:
        return StayRequest(round=position.round)
    return StopRequest(
        round=position.round, price=min(lowest_price, offer.price), confirm_jump=True
    )


def _quote(position: Position, costs: LotCosts, markup: Decimal, capacity: Decimal | None) -> Move:
    no_bid = LeaveRequest(round=position.round)
    if capacity is not None and capacity < position.quantity:
        # A split goes in steps of the quantity's last written digit.
        capacity = capacity.quantize(position.quantity, ROUND_DOWN)
        if not (capacity and position.clock and position.clock.split):
            return no_bid
    else:
        capacity = None
    bundles, prices = [], {}
    if position.priced_by_bundle:
        bundles = _bundle_prices(position, costs, markup)
    elif not isinstance(costs, list):
        prices = _level_prices(position, costs, markup)
    if not bundles and not prices:
        return no_bid
    return BidRequest(
        round=position.round, prices=prices, bundles=bundles, capacity=capacity, confirm_jump=True
    )


def _level_prices(
    position: Position, costs: Mapping[str, Mapping[str, Decimal]], markup: Decimal
) -> dict[str, dict[str, Decimal]]:
    """The margin goes on every level of the first required attribute, so it is paid once."""
    prices = {name: dict(levels) for name, levels in costs.items() if levels}
    required = [each.name for each in position.attributes if not each.optional]
    if any(name not in prices for name in required):
        return {}
    cheapest = sum((min(prices[name].values()) for name in required), Decimal(0))
    margin, first = _margin(position, cheapest, markup), required[0]
    return prices | {first: {level: cost + margin for level, cost in prices[first].items()}}


def _bundle_prices(position: Position, costs: LotCosts, markup: Decimal) -> list[BundleBid]:
    listed = [bundle.levels for bundle in position.bundles]
    pairs = zip(listed, costs_of_bundles(costs, listed), strict=True)
    supplied = [(levels, cost) for levels, cost in pairs if cost is not None]
    if not supplied:
        return []
    margin = _margin(position, min(cost for _, cost in supplied), markup)
    return [BundleBid(levels=levels, price=cost + margin) for levels, cost in supplied]


def _margin(position: Position, cheapest: Decimal, markup: Decimal) -> Decimal:
    with localcontext(prec=80):
        return (cheapest * markup).quantize(Decimal(1).scaleb(-position.price_decimals), ROUND_UP)
