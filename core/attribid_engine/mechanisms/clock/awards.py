"""Who wins how much of a clock lot, and at what price, if the bidding ends now."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from attribid_engine.mechanisms.clock.model import ClockState, ClockTerms, Score, Share


@dataclass(frozen=True)
class Match:
    """Some of a winner's units, and the price at which they would just match the alternative."""

    #: The supplier that the winner displaced. None for the reserve, or for no alternative at all.
    rival: str | None
    quantity: int
    #: None where there is neither a rival nor a reserve.
    price: int | None


def allocate(terms: ClockTerms, state: ClockState, scores: Mapping[str, Score]) -> dict[str, int]:
    """The best scores win, and none under the reserve. Gives each winner's quantity."""
    won, left = {}, terms.quantity
    for supplier, score in state.ranked(scores).items():
        if not left or (terms.has_reserve and score < 0):
            break
        won[supplier] = min(left, state.offers[supplier].capacity)
        left -= won[supplier]
    return won


def matches(terms: ClockTerms, state: ClockState) -> dict[str, list[Match]]:
    """For each winner, the offers that would take its units if it were absent."""
    scores = state.scores
    won = allocate(terms, state, scores)
    unused = {
        supplier: spare
        for supplier, score in scores.items()
        if (spare := state.offers[supplier].capacity - won.get(supplier, 0))
        and not (terms.has_reserve and score < 0)
    }
    found = {}
    for winner, left in won.items():
        value, conversion = state.offers[winner].value, state.conversion(winner)
        parts = found[winner] = list[Match]()
        for rival, spare in unused.items():
            if left and rival != winner:
                price = conversion.price_for(value, scores[rival])
                parts.append(Match(rival, min(left, spare), price))
                left -= parts[-1].quantity
        if left:
            reserve = conversion.price_for(value, 0) if terms.has_reserve else None
            parts.append(Match(None, left, reserve))
    return found


def shares(terms: ClockTerms, state: ClockState, *, capped: bool = True) -> tuple[Share, ...]:
    """Each unit goes for its match's price, but never for more than the winner's quote.

    A winner's price is the average over its units, rounded up. Without ``capped``, the quote
    counts only where there is no alternative, which gives the Vickrey price.
    """
    found = []
    for winner, parts in matches(terms, state).items():
        offer, quantity = state.offers[winner], sum(part.quantity for part in parts)
        total = sum(part.quantity * _paid(part, offer.quote, capped) for part in parts)
        price = offer.price if terms.own_price and capped else -(-total // quantity)
        found.append(Share(winner, quantity, price))
    return tuple(found)


def at_quotes(state: ClockState) -> ClockState:
    """The lot as it would be if no supplier had gone below its quote."""
    offers = {name: offer.at(offer.quote) for name, offer in state.offers.items()}
    return replace(state, offers=offers, stopped={})


def _paid(match: Match, quote: int, capped: bool) -> int:
    if match.price is None:
        return quote
    return min(match.price, quote) if capped else match.price
