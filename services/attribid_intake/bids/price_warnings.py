"""Warnings about legal prices that look like typing mistakes, and so need a confirmation."""

from decimal import Decimal

from attribid_intake.views.payouts import by_choice, lowest_price, padded
from attribid_intake.views.price_table import rows_of
from attribid_schemas.bids import BidRequest, Move, StayRequest, StopRequest
from attribid_schemas.terms import OPEN_PHASES, Offer
from attribid_schemas.views import LotView
from attribid_web.pages.rendering import amount


def warning_for_move(lot: LotView, move: Move, last: Offer | None) -> str | None:
    """What looks wrong in this move, compared with the supplier's ``last`` bid in the lot."""
    standing = lot.standing_offer.price if lot.standing_offer else None
    if isinstance(move, StopRequest):
        return warning_for_price(lot, move.price, standing)
    if isinstance(move, StayRequest) and lot.ask is not None:
        return warning_for_price(lot, lot.ask, standing)
    if not isinstance(move, BidRequest):
        return None
    prices, earlier = by_choice(move), by_choice(last) if last else {}
    pairs: list[tuple[Decimal, Decimal | None]]
    if lot.phase in OPEN_PHASES:
        # The asks may be 0 for some combinations, and a price at its ask is no typing mistake.
        asks = {frozenset(row.levels.items()): row.ask for row in rows_of(lot)}
        prices = {key: price for key, price in prices.items() if price < (asks.get(key) or 0)}
        whole = (
            lowest_price(lot, move) if move.bundles else max(by_choice(move).values(), default=1)
        )
        pairs = [(Decimal(whole), None)]
        # A supplier may raise a price that it offered before, up to the ask.
        earlier = {key: price for key, price in earlier.items() if price > prices.get(key, price)}
    else:
        pairs = [(lowest_price(lot, move), lowest_price(lot, last) if last else None)]
    pairs += [(price, earlier[key]) for key, price in prices.items() if earlier.get(key)]
    return next(filter(None, (warning_for_price(lot, *pair) for pair in pairs)), None)


def warning_for_price(lot: LotView, price: Decimal, last: Decimal | None) -> str | None:
    """A warning if the price is 0, under half of the ``last`` price, or over twice that."""
    if price <= 0:
        return "the price is 0, so you would supply this for nothing"
    if not last or last <= 2 * price <= 4 * last:
        return None
    how = "less than half of" if price < last else "more than twice"
    return f"{amount(padded(price, lot))} is {how} your last price of {amount(padded(last, lot))}"
