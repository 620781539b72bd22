"""From a supplier's request in a clock lot to a checked move."""

from decimal import Decimal

from attribid_engine.mechanisms.clock.model import ClockMove, ClockState
from attribid_engine.mechanisms.clock.moves import why_not_now
from attribid_engine.model import IllegalBid
from attribid_engine.rounds import check_bid
from attribid_engine.wire.bids import read_bid, refusal_of, require_currency
from attribid_engine.wire.catalogue import to_units
from attribid_engine.wire.clock_specs import quantity_decimals
from attribid_engine.wire.lots import Auction
from attribid_schemas import limits
from attribid_schemas.bids import BidRequest, LeaveRequest, Move, StopRequest, field_of
from attribid_schemas.problems import Code, Refusal

_CONFIRM = "if you mean it, send it again with confirm_jump: true"


def check_clock_move(auction: Auction, state: ClockState, supplier: str, move: Move) -> ClockMove:
    """The move of a supplier that is still in, in the open round."""
    conversion = state.conversion(supplier)
    if isinstance(move, LeaveRequest):
        return ClockMove(
            {}, kind="leave", currency=conversion.currency, decimals=conversion.decimals
        )
    if reason := why_not_now(state, supplier, field_of(move)):
        raise Refusal(Code.WRONG_STATUS, reason)
    checked = _read(auction, state, supplier, move)
    try:
        check_bid(auction.terms, state, supplier, checked)
    except IllegalBid as fault:
        raise refusal_of(auction, checked, fault) from None
    if isinstance(move, BidRequest):
        _check_totals(auction, checked, is_confirmed=move.confirm_jump)
    elif isinstance(move, StopRequest) and state.phase == "last_price" and not move.confirm_jump:
        standing = auction.terms.money(state.offers[supplier].price, conversion.decimals)
        if 2 * move.price < standing:
            message = (
                f"{move.price} is under half of your standing price of {standing}; look for a "
                f"missing digit, and {_CONFIRM}"
            )
            raise Refusal.at(["confirm_jump"], message, Code.JUMP_UNCONFIRMED)
    return checked


def _read(auction: Auction, state: ClockState, supplier: str, move: Move) -> ClockMove:
    currency, own = state.conversion(supplier).currency, state.conversion(supplier).decimals
    decimals = auction.terms.decimals if own is None else own
    if not isinstance(move, BidRequest | StopRequest):
        return ClockMove(
            {}, kind="stay", price=state.ask(supplier), currency=currency, decimals=own
        )
    require_currency(move.currency, currency or auction.currency)
    if isinstance(move, StopRequest):
        price = to_units(move.price, decimals, ["price"])
        return ClockMove({}, kind="stop", price=price, currency=currency, decimals=own)
    return ClockMove(
        **vars(read_bid(auction, move, decimals)),
        kind="bid",
        capacity=_capacity(auction, move.capacity),
        currency=currency,
        decimals=own,
    )


def _capacity(auction: Auction, stated: Decimal | None) -> int | None:
    if stated is None or not auction.spec.split:
        return None
    steps = stated.scaleb(quantity_decimals(auction.spec))
    if steps != int(steps):
        message = f"{stated} is not a multiple of {auction.quantity(1)}; round it down"
        raise Refusal.at(["capacity"], message)
    return int(steps)


def _check_totals(auction: Auction, quote: ClockMove, *, is_confirmed: bool) -> None:
    terms, groups = auction.terms, quote.by_group(auction.terms)
    highest = sum(max(prices.values()) for prices in groups.values())
    if terms.money(highest, quote.decimals) >= 10**limits.WHOLE_DIGITS:
        message = f"add up to over {limits.WHOLE_DIGITS} digits before the point; lower them"
        raise Refusal.at(["prices"], message)
    required = (prices for group, prices in groups.items() if not terms.groups[group].optional)
    if not is_confirmed and not any(min(prices.values()) for prices in required):
        message = f"this quote offers the item for 0; to make no bid, leave the lot, but {_CONFIRM}"
        raise Refusal.at(["confirm_jump"], message, Code.JUMP_UNCONFIRMED)
