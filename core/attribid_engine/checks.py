"""Rules for a bid that more than one mechanism or phase has."""

from collections.abc import Mapping

from attribid_engine.model import Bid, IllegalBid, State, Terms

JUMP_INCREMENTS = 10


def require_complete(terms: Terms, bid: Bid) -> None:
    """A bid must price every required group, and at least one item."""
    named = {terms.group_of[item] for item in bid.prices}
    if len(named) == len(terms.groups):
        return
    for index, group in enumerate(terms.groups):
        if index not in named and not group.optional:
            raise IllegalBid("is required; give it at least one price", group=index)
    if not named:
        raise IllegalBid("is empty; give at least one price, or leave the lot")


def require_at_most_asks(terms: Terms, state: State, prices: Mapping[int, int]) -> None:
    """No price is above its ask."""
    for item, price in prices.items():
        if price > state.asks[item]:
            ask = terms.money(state.asks[item])
            raise IllegalBid(f"{terms.money(price)} is above the ask; bid {ask} or less", item=item)


def require_plain(bid: Bid) -> None:
    """The bid must have only prices: no discount, and nothing that is last-and-final."""
    if bid.discount:
        raise IllegalBid("has no use in this round; lower the prices instead", part="discount")
    if bid.last_and_final:
        raise IllegalBid("has no use in this round; remove it", part="last_and_final")


def jump(terms: Terms, state: State, bid: Bid) -> tuple[int, int] | None:
    """Find a combination that looks like a typing mistake, and return its bid and asked totals.

    Such a combination is less than half of the asks, and more than ten increments under them. Two
    are tried: the one with the largest cut, and the one that is furthest under half.
    """
    cuts = sum(max(0, state.asks[item] - price) for item, price in bid.prices.items())
    if cuts + bid.discount - state.discount <= JUMP_INCREMENTS * terms.increment or (
        bid.discount == 0 and all(2 * price >= state.asks[i] for i, price in bid.prices.items())
    ):
        return None
    groups = bid.by_group(terms).values()
    for weight in (1, 2):
        items = [max((state.asks[i] - weight * each[i], i) for i in each)[1] for each in groups]
        asked = sum(state.asks[item] for item in items) - state.discount
        offered = sum(bid.prices[item] for item in items) - bid.discount
        if 2 * offered < asked and asked - offered > JUMP_INCREMENTS * terms.increment:
            return offered, asked
    return None
