"""Why an award has its price, in sentences for the buyer, and what to look at in it.

The same sentences stand under an award that is only proposed or was rejected, so none of them says
that this winner is paid.
"""

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal

from attribid_engine.mechanisms.clock import awards
from attribid_engine.mechanisms.clock.awards import Match
from attribid_engine.mechanisms.clock.model import ClockState
from attribid_engine.model import State
from attribid_engine.wire import clock_records, spending
from attribid_engine.wire.lots import Auction, in_rfq_currency
from attribid_engine.wire.round_gains import gain_after, stated_price
from attribid_schemas.results import Caution, LotAward
from attribid_schemas.rounds import RoundRecord

#: By supplier id, its name.
Names = Mapping[str, str]


def explain(
    auction: Auction, state: State, award: LotAward, last: RoundRecord, names: Names
) -> str:
    """``last`` is the round that ended the lot."""
    if isinstance(state, ClockState):
        return _explain_clock(auction, state, award, names)
    winner, price = names[award.supplier], _amount(award.price, auction.currency)
    if last.phase == "final_offer":
        return (
            f"No bid was within your value, so {winner} was offered your value of {price} as a "
            "final price, and accepted it."
        )
    if last.phase != "sealed" or (kept := gain_after(last, [award])) is None:
        return f"{winner} made the best bid, and the price is what it bid: {price}."
    stated, value = stated_price(last, award), award.price + kept
    if kept:
        other = f"Your next best choice would have left you {kept:,}, and so does this price"
    else:
        other = "No other offer would have left you anything, so the price is your value"
    return (
        f"{winner} stated {stated:,} for something that you value at {value:,}. {other}: "
        f"{value:,} - {kept:,} = {price}."
    )


def cautions(
    auction: Auction, state: State, award: LotAward, last: RoundRecord | None, names: Names
) -> Iterator[Caution]:
    """What the buyer should see before the order leaves. A fall-back has no ``last`` round."""
    spec, currency = auction.spec, award.currency or auction.currency
    converted = in_rfq_currency(auction, award.price, award.currency, auction.terms.decimals)
    if isinstance(state, ClockState):
        parts = awards.matches(clock_records.terms_of(auction), state).get(award.supplier)
        if last and parts and parts[-1].price is None:
            message = (
                f"For {_quantity(auction, parts[-1].quantity)} there was no other offer, and you "
                f"set no highest price. So the quote of {names[award.supplier]} set the price. "
                "Check that it is fair."
            )
            yield Caution(code="no_competition", message=message)
        value = auction.terms.money(state.offers[award.supplier].value)
        if clock_records.terms_of(auction).has_reserve and converted > value:
            message = (
                f"The price of {_amount(converted, auction.currency)} is above your value of "
                f"{value:,}. It won because of your adjustment for {names[award.supplier]}."
            )
            yield Caution(code="above_value", message=message)
        if left := clock_records.result(auction, state, state.shares).uncovered:
            message = f"No acceptable offer covers {left:,} {spec.unit} of this lot."
            yield Caution(code="uncovered", message=message)
    elif last and last.phase == "sealed" and (stated := stated_price(last, award)) < award.price:
        message = (
            f"The winner stated {stated:,}, and the price is {_amount(award.price, currency)}, "
            f"which is {award.price - stated:,} more. A sealed round pays the price at which the "
            "winner would just have matched your next best choice."
        )
        yield Caution(code="paid_more_than_bid", message=message)
    if spec.baseline_price is not None and converted > spec.baseline_price:
        extra = -(spending.baseline_saving(auction, [award]) or 0)
        message = (
            f"The price of {_amount(converted, auction.currency)} is above your baseline of "
            f"{spec.baseline_price:,}, which costs {extra:,} more in total."
        )
        yield Caution(code="above_baseline", message=message)


def _explain_clock(auction: Auction, state: ClockState, award: LotAward, names: Names) -> str:
    terms, winner = clock_records.terms_of(auction), award.supplier
    currency = award.currency or auction.currency
    quote = terms.money(state.offers[winner].quote, state.conversion(winner).decimals)
    opening, price = f"{names[winner]} quoted {_amount(quote, currency)}.", award.price
    if terms.own_price:
        return f"{opening} The price is the lowest that it agreed to: {price:,}."
    parts = awards.matches(terms, state)[winner]
    reasons = [_reason(auction, state, winner, part, names) for part in parts]
    if len(parts) == 1:
        return f"{opening} {reasons[0]}"
    each = " ".join(
        f"For {_quantity(auction, part.quantity)}: {reason}"
        for part, reason in zip(parts, reasons, strict=True)
    )
    return f"{opening} {each} The average, rounded up, is {_amount(price, currency)}."


def _reason(auction: Auction, state: ClockState, winner: str, part: Match, names: Names) -> str:
    terms, offer, conversion = auction.terms, state.offers[winner], state.conversion(winner)
    if part.price is None:
        return "No other offer could take its place, so its quote is the price."
    price = terms.money(part.price, conversion.decimals)
    if part.rival is None:
        basis = "No other acceptable offer could take its place."
        adjusted = (
            "With your adjustment, the" if conversion.factor != 1 or conversion.surcharge else "The"
        )
        match = f"{adjusted} most that you would pay for it is {price:,}"
    else:
        basis = _rival_offer(auction, state, winner, part.rival, names)
        match = f"The winner's offer is equally good for you at {price:,}"
    if part.price > offer.quote:
        return f"{basis} {match}, but a winner is never paid more than its quote."
    return f"{basis} {match}, so that is the price."


def _rival_offer(auction: Auction, state: ClockState, winner: str, rival: str, names: Names) -> str:
    terms, offer, conversion = auction.terms, state.offers[rival], state.conversion(rival)
    own = state.conversion(winner)
    currency = conversion.currency or auction.currency
    price = _amount(terms.money(offer.price, conversion.decimals), currency)
    sentence = f"The next best offer was from {names[rival]}, at {price}."
    if any(share.winner == rival for share in state.shares):
        # This rival's last price sets the winner's, so it could be worked out in any case.
        sentence = f"The next best offer was the unused capacity of {names[rival]}, at {price}."
    if difference := state.offers[winner].value - offer.value:
        more = "more" if difference > 0 else "less"
        worth = _amount(terms.money(abs(difference)), auction.currency)
        sentence += f" The winner's options are worth {worth} {more} to you."
    for name, each in ((rival, conversion), (winner, own)):
        if each.currency and conversion.currency != own.currency:
            rate = auction.exchange_rates[each.currency]
            sentence += f" 1 {each.currency} counts as {rate:f} {auction.currency}."
        if each.factor != 1:
            percent = Decimal(math.floor((each.factor - 1) * 10**8)).scaleb(-6).normalize()
            sentence += f" Your adjustment for {names[name]} is {percent:+f}%."
        if each.surcharge:
            amount = Decimal(math.floor(each.surcharge * 10**6)).scaleb(-6 - terms.decimals)
            sentence += f" Your adjustment for {names[name]} is {amount.normalize():+,f}."
    return sentence


def _amount(amount: Decimal, currency: str) -> str:
    return f"{amount:,} {currency}"


def _quantity(auction: Auction, steps: int) -> str:
    return f"{auction.quantity(steps):,} {auction.spec.unit}"
