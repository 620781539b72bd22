"""Section 4.5 of the paper: when a lot can be run as one auction for each attribute."""

from attribid_lab.analysis.markets import Market
from attribid_lab.analysis.models import AttributeAward, Dominance


def full_dominance(market: Market) -> Dominance:
    """Whether, on every attribute, the best supplier matches the second, and that one all others.

    Without a second-best outcome, buying nothing takes its place, with no surplus on anything.
    """
    if market.efficient is None:
        return Dominance(holds=False, reason="there is no trade", awards=[])
    ranked = [(each.supplier, market.surpluses(each.supplier)) for each in market.trades]
    if market.second_best is None:
        ranked.insert(1, ("buying nothing", [0] * len(market.terms.groups)))
    first, second, *rest = ranked
    for (upper, above), (lower, below) in [(first, second), *((second, each) for each in rest)]:
        for group, more, less in zip(market.terms.groups, above, below, strict=True):
            if more < less:
                reason = f"{lower} beats {upper} on {group.name}"
                return Dominance(holds=False, reason=reason, awards=[])
    awards = []
    for item in market.efficient.items:
        [(attribute, level)] = market.labels[item].items()
        price = market.terms.values[item] - second[1][market.terms.group_of[item]]
        awards.append(
            AttributeAward(attribute=attribute, level=level, price=market.terms.money(price))
        )
    return Dominance(holds=True, reason=None, awards=awards)
