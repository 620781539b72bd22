"""What the buyer is told of a clock lot's rounds and outcome.

An offer that would win is always shown at the price that it would be paid. The lower limit that
its supplier gave to the clock appears only in the journal.
"""

import math
from collections.abc import Sequence
from decimal import Decimal
from functools import cache
from typing import Any

from attribid_engine.mechanisms.clock import awards
from attribid_engine.mechanisms.clock.model import ClockMove, ClockState, ClockTerms, Share
from attribid_engine.mechanisms.clock.rounds import step
from attribid_engine.model import Close, State
from attribid_engine.wire.lots import Auction, in_rfq_currency, money_text
from attribid_schemas.results import LotAward, LotResult
from attribid_schemas.rounds import RankedOffer


def terms_of(auction: Auction) -> ClockTerms:
    """The terms of a lot that is known to be a clock lot."""
    if not isinstance(auction.terms, ClockTerms):
        raise TypeError(f"Lot {auction.spec.id} is not a clock lot.")
    return auction.terms


def offers_and_quotes_json(auction: Auction, close: Close) -> dict[str, Any]:
    """The fields of a ``RoundRecord`` with the round's quotes, and the offers after its close."""
    after = close.state
    if not isinstance(after, ClockState):
        raise TypeError("The close is not of a clock lot.")
    offers = _ranked_offers_json(auction, after)
    quotes = [
        {
            **auction.offer_json(move),
            "supplier": supplier,
            "score": money_text(close.scores[supplier], auction.terms.decimals),
            "standing": False,
        }
        for supplier, move in close.bids.items()
        if isinstance(move, ClockMove) and move.kind == "bid"
    ]
    return {"offers": offers, "score": offers[0]["score"] if after.leader else None, "bids": quotes}


def ranked_offers(auction: Auction, state: ClockState) -> list[RankedOffer]:
    """The standing offers, the best first."""
    return [RankedOffer.model_validate(each) for each in _ranked_offers_json(auction, state)]


def _ranked_offers_json(auction: Auction, state: ClockState) -> list[dict[str, Any]]:
    """A model for each offer would cost more than the close."""
    terms = terms_of(auction)
    shares = state.shares if state.shares or state.plan else awards.shares(terms, state)
    winning = {each.winner: each for each in shares}
    levels, quantity = cache(auction.catalogue.levels), cache(lambda n: str(auction.quantity(n)))
    found = []
    for supplier in state.scores:
        offer, conversion = state.offers[supplier], state.conversion(supplier)
        share, ask = winning.get(supplier), state.ask(supplier)
        units = share.price if share and not terms.by_plan else offer.price
        decimals = terms.decimals if conversion.decimals is None else conversion.decimals
        price = converted = money_text(units, decimals)
        if currency := conversion.currency:
            converted = str(in_rfq_currency(auction, Decimal(price), currency, terms.decimals))
        score = math.floor(conversion.score(offer.value, units))
        found.append(
            {
                "supplier": supplier,
                "levels": levels(offer.items),
                "currency": currency or auction.currency,
                "quote": money_text(offer.quote, decimals),
                "price": price,
                "converted_price": converted,
                "score": money_text(score, terms.decimals),
                "capacity": quantity(offer.capacity),
                "quantity": quantity(share.quantity if share else 0),
                "stopped": state.stopped.get(supplier),
                "next_ask": None if ask is None else money_text(ask, decimals),
            }
        )
    return found


def offers_and_step(auction: Auction, state: State | None) -> tuple[list[RankedOffer], Decimal]:
    """Any lot's ranked offers, and its increment. Only a clock lot has such offers."""
    if not isinstance(state, ClockState):
        return [], auction.terms.money(auction.terms.increment)
    return ranked_offers(auction, state), auction.terms.money(step(terms_of(auction), state))


def award_of(auction: Auction, state: ClockState, share: Share) -> LotAward:
    """One winner's share, in the buyer's names and the winner's currency."""
    conversion = state.conversion(share.winner)
    decimals = conversion.decimals if share.decimals is None else share.decimals
    return LotAward(
        supplier=share.winner,
        quantity=auction.quantity(share.quantity),
        levels=auction.catalogue.levels(state.offers[share.winner].items),
        price=auction.terms.money(share.price, decimals),
        currency=conversion.currency,
        rebate_percent=Decimal(share.rebate_percent) if share.rebate_percent else None,
    )


def result(auction: Auction, state: ClockState, shares: Sequence[Share]) -> LotResult:
    """The outcome in which these shares are awarded."""
    won = [award_of(auction, state, share) for share in shares]
    outcome = LotResult(id=auction.spec.id, status="awarded" if won else "no_trade", awards=won)
    if won and (left := terms_of(auction).quantity - sum(share.quantity for share in shares)):
        outcome.uncovered = auction.quantity(left)
    if len(won) == 1:
        [only] = won
        outcome.winner, outcome.levels, outcome.price = only.supplier, only.levels, only.price
        outcome.total = auction.total(only.price, only.quantity, only.currency)
    return outcome


def vickrey_result(auction: Auction, state: ClockState) -> LotResult:
    """The outcome on the lowest prices that the suppliers agreed to, with no cap at the quotes."""
    return result(auction, state, awards.shares(terms_of(auction), state, capped=False))
