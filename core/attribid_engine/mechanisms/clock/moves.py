"""Which moves a clock lot accepts, and what each does to the supplier's offer."""

from attribid_engine.checks import require_complete, require_plain
from attribid_engine.mechanisms.clock.model import (
    ClockMove,
    ClockState,
    ClockTerms,
    Conversion,
    Offer,
    Stop,
)
from attribid_engine.model import IllegalBid


def check(terms: ClockTerms, state: ClockState, supplier: str, move: ClockMove) -> None:
    """Raise ``IllegalBid`` unless this supplier, which is still in, may make this move now."""
    if move.kind == "leave":
        return
    if reason := why_not_now(state, supplier, move.kind):
        raise IllegalBid(reason, part="kind")
    if move.kind == "bid":
        require_complete(terms, move)
        require_plain(move)
        return
    ask, standing = state.ask(supplier), state.offers[supplier].price
    if move.price is None or (move.kind == "stay" and move.price != ask):
        raise IllegalBid("must be the ask for a stay, and your last price for a stop", part="price")
    if move.price > standing:
        price, most = (terms.money(each, move.decimals) for each in (move.price, standing))
        raise IllegalBid(f"{price} is above your standing price; give {most} or less", part="price")
    if ask is not None and move.price < ask:
        price, least = (terms.money(each, move.decimals) for each in (move.price, ask))
        message = f"{price} is under your ask of {least}; stay, and you can go lower next round"
        raise IllegalBid(message, part="price")


def why_not_now(state: ClockState, supplier: str, kind: str) -> str | None:
    """Why this round has no use for this kind of move from this supplier, if it has none."""
    match state.phase_of(supplier):
        case "quote" if kind != "bid":
            return "This round asks for your quote. Send your prices, or leave the lot."
        case "last_price" if kind != "stop":
            return "This is the last round, and it has no ask. Stop, and name your last price."
        case "stay_or_stop" if state.ask(supplier) is None:
            return "Your standing offer is good enough for this round, so you need not answer."
        case "stay_or_stop" if kind not in ("stay", "stop"):
            return "Your quote is fixed. Stay in at your ask, or stop and name your last price."
    return None


def buyers_choice(terms: ClockTerms, conversion: Conversion, quote: ClockMove) -> Offer:
    """The best level of each attribute, and an optional one only if it is worth its price."""
    gains = {item: terms.values[item] - conversion.cost(p) for item, p in quote.prices.items()}
    best = (max(prices, key=gains.__getitem__) for prices in quote.by_group(terms).values())
    items = tuple(i for i in best if gains[i] >= 0 or not terms.groups[terms.group_of[i]].optional)
    price = sum(quote.prices[item] for item in items)
    capacity = min(quote.capacity or terms.quantity, terms.max_quantity)
    return Offer(items, sum(terms.values[item] for item in items), price, price, capacity)


def answered(
    terms: ClockTerms, state: ClockState, supplier: str, move: ClockMove | None
) -> tuple[Offer | None, Stop | None]:
    """The supplier's offer after this answer, and why it is no longer in, if it is not."""
    offer, conversion = state.offers.get(supplier), state.conversion(supplier)
    if move is None:
        return offer, "silence" if state.must_answer(supplier) else None
    if move.kind == "leave":
        return offer, "left"
    if offer is None or move.price is None:
        return buyers_choice(terms, conversion, move), None
    offer = offer.at(move.price)
    if state.target is None:
        return offer, None
    # An ask cannot fall below 0, so a stay at 0 may still miss the target. It can go no further.
    reaches = conversion.score(offer.value, offer.price) >= state.target
    return offer, None if move.kind == "stay" and reaches else "last_price"
