"""How a close moves the additive auction's prices. Each rule is a function of the rule's name."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from attribid_engine.mechanisms.paper import Standings
from attribid_engine.model import Bid, Change, Close, Rule, State, Terms
from attribid_engine.scoring import best_gain

Named = Mapping[str, Mapping[int, Mapping[int, int]]]


@dataclass(frozen=True)
class Attribute:
    """One attribute at a close."""

    #: The largest value less ask among its levels.
    best: int
    lowest_value: int
    #: The levels within an increment of ``best``.
    preferred: frozenset[int]
    #: For every bid, the levels here on which it meets the ask.
    met: Mapping[str, frozenset[int]]
    leader: str

    @property
    def met_by_losers(self) -> list[frozenset[int]]:
        return [levels for supplier, levels in self.met.items() if supplier != self.leader]

    @property
    def met_by_anyone(self) -> frozenset[int]:
        return _union(self.met.values())


def not_a(attribute: Attribute) -> frozenset[int]:
    """Lower the asks of each losing bid that meets an ask, but none on a preferred level.

    By R2, this applies whether or not the attribute is in play.
    """
    return _union(each for each in attribute.met_by_losers if not each & attribute.preferred)


def not_b(attribute: Attribute) -> frozenset[int]:
    """While the asks are above the values and a loser meets one, lower the asks of all bids."""
    fits = attribute.best < 0 and any(attribute.met_by_losers)
    return attribute.met_by_anyone if fits else frozenset()


def in_play(terms: Terms, attribute: Attribute, named: Named) -> frozenset[int]:
    """Once the asks are under the values, lower those of all bids, if every bid can follow."""
    fits = (
        attribute.best >= 0
        and r2_all_meet_a_preferred_ask(attribute)
        and r3_every_level_can_follow(terms, attribute)
        and r4_no_bid_is_far_above_value(terms, named)
    )
    return attribute.met_by_anyone if fits else frozenset()


def r2_all_meet_a_preferred_ask(attribute: Attribute) -> bool:
    """Every bid, the leader's too, meets the ask on a preferred level."""
    return all(levels & attribute.preferred for levels in attribute.met.values())


def r3_every_level_can_follow(terms: Terms, attribute: Attribute) -> bool:
    """The least valued level could match the new best gain without an ask below 0."""
    return attribute.best + terms.increment <= attribute.lowest_value


def r4_no_bid_is_far_above_value(terms: Terms, named: Named) -> bool:
    """No bid has an attribute on which the buyer would lose more than an increment."""
    return all(
        best_gain(terms, prices) >= -terms.increment
        for groups in named.values()
        for prices in groups.values()
    )


def r5_strikes(terms: Terms, state: State, standings: Standings) -> tuple[tuple[str, int], ...]:
    """Losers' last-and-final offers on which the buyer would lose more than an increment."""
    return tuple(
        (supplier, group)
        for supplier, bid in standings.losing.items()
        if supplier in state.finals
        for group, prices in bid.by_group(terms).items()
        if prices.keys() <= state.finals[supplier].keys()
        and best_gain(terms, prices) < -terms.increment
    )


def r6_asks_outran_the_bids(terms: Terms, demanded: int, score: int) -> bool:
    """Whether the asks demand far more than anyone offers. A higher discount is then useless."""
    return demanded > max(score, 0) + (2 * len(terms.groups) + 1) * terms.increment


def discount_step(terms: Terms, demanded: int, score: int) -> int:
    """How much the discount rises: one increment, plus what the leader offers beyond the asks."""
    return terms.increment + max(0, score - demanded)


def reprice(terms: Terms, state: State, standings: Standings) -> Close:
    """Lower the asks, and strike offers that cannot win.

    The discount rises if nothing has moved at two closes in a row.
    """
    named = {supplier: bid.by_group(terms) for supplier, bid in standings.bids.items()}
    state = _with_finals(state, standings.bids, named)
    attributes = [_attribute(terms, state, standings, named, g) for g in range(len(terms.groups))]
    changes = [change for each in attributes for change in _cuts(terms, state, each, named)]
    strikes = r5_strikes(terms, state, standings)
    asks = list(state.asks)
    for change in changes:
        if change.item is not None:
            asks[change.item] = change.after
    quiet = 0 if changes or strikes else state.quiet_closes + 1
    state = replace(_with_strikes(terms, state, strikes), asks=tuple(asks), quiet_closes=quiet)
    if quiet >= 2:
        demanded = state.discount + sum(max(each.best, 0) for each in attributes)
        score = standings.scores[standings.leader]
        if r6_asks_outran_the_bids(terms, demanded, score):
            return Close(state, standings.bids, standings.scores, ending="priced_out")
        raised = state.discount + discount_step(terms, demanded, score)
        changes.append(Change("discount", None, state.discount, raised))
        state = replace(state, discount=raised, quiet_closes=0)
    return Close(state, standings.bids, standings.scores, tuple(changes), strikes)


def _attribute(
    terms: Terms, state: State, standings: Standings, named: Named, group: int
) -> Attribute:
    gains = {item: terms.values[item] - state.asks[item] for item in terms.groups[group].items}
    best = max(gains.values())
    return Attribute(
        best=best,
        lowest_value=min(terms.values[item] for item in gains),
        preferred=frozenset(item for item, gain in gains.items() if gain >= best - terms.increment),
        met={
            supplier: frozenset(i for i, p in groups.get(group, {}).items() if p <= state.asks[i])
            for supplier, groups in named.items()
        },
        leader=standings.leader,
    )


def _cuts(terms: Terms, state: State, attribute: Attribute, named: Named) -> list[Change]:
    rule: Rule
    if levels := not_a(attribute):
        rule = "not-a"
    elif levels := not_b(attribute):
        rule = "not-b"
    else:
        rule, levels = "in", in_play(terms, attribute, named)
    asks = {item: state.asks[item] for item in sorted(levels) if state.asks[item] > 0}
    return [Change(rule, item, ask, max(0, ask - terms.increment)) for item, ask in asks.items()]


def _with_finals(state: State, bids: Mapping[str, Bid], named: Named) -> State:
    """Record the first last-and-final prices of each remaining supplier. They are binding.

    They are kept for a supplier that missed a round, which must not shed them by its absence.
    """
    finals = {each: state.finals[each] for each in state.missed if each in state.finals}
    for supplier, bid in bids.items():
        if not (bid.last_and_final or supplier in state.finals):
            continue
        bound = dict(state.finals.get(supplier, {}))
        for group in sorted(bid.last_and_final):
            bound |= named[supplier][group]
        if bound:
            finals[supplier] = bound
    struck = {each: state.struck[each] for each in (*bids, *state.missed) if each in state.struck}
    return replace(state, finals=finals, struck=struck)


def _with_strikes(terms: Terms, state: State, strikes: Iterable[tuple[str, int]]) -> State:
    finals, struck = dict(state.finals), dict(state.struck)
    for supplier, group in strikes:
        struck[supplier] = struck.get(supplier, frozenset()) | {group}
        finals[supplier] = {i: p for i, p in finals[supplier].items() if terms.group_of[i] != group}
    return replace(state, finals=finals, struck=struck)


def _union(sets: Iterable[frozenset[int]]) -> frozenset[int]:
    return frozenset[int]().union(*sets)
