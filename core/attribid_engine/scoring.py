"""What a bid is worth to the buyer, and who leads."""

from collections.abc import Mapping

from attribid_engine.model import Bid, Choice, State, Terms


def best_item(terms: Terms, prices: Mapping[int, int]) -> int:
    """The item with the largest gain. Of equal items, the one listed first."""
    return max(prices, key=lambda item: (terms.values[item] - prices[item], -item))


def best_gain(terms: Terms, prices: Mapping[int, int]) -> int:
    """The largest value less price among these items."""
    return max(terms.values[item] - price for item, price in prices.items())


def choice_of(terms: Terms, bid: Bid, items: tuple[int, ...]) -> Choice:
    """The price and the score of these items of the bid."""
    price, value = -bid.discount, 0
    for item in items:
        price += bid.prices[item]
        value += terms.values[item]
    return Choice(items, price, value - price)


def best_choice(terms: Terms, bid: Bid) -> Choice:
    """The buyer's pick from a bid: the best item of every group that it names."""
    values, group_of = terms.values, terms.group_of
    best: dict[int, tuple[int, int]] = {}
    for item, price in sorted(bid.prices.items()):
        gain, known = values[item] - price, best.get(group_of[item])
        if known is None or gain > known[0]:
            best[group_of[item]] = gain, item
    return choice_of(terms, bid, tuple([item for _, item in best.values()]))


def pick_leader(state: State, scores: Mapping[str, int]) -> str:
    """The supplier with the best score. A tie favours the leader, and then the RFQ's order."""
    listed = (supplier for supplier in state.active if supplier in scores)
    return max(listed, key=lambda supplier: (scores[supplier], supplier == state.leader))
