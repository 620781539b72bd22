"""The rounds of a clock lot: when the bidding ends, and what the next round asks for."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from attribid_engine.mechanisms.clock import awards, moves
from attribid_engine.mechanisms.clock.model import ClockMove, ClockState, ClockTerms, Score, Stop
from attribid_engine.model import Award, Bid, Close, Ending, State, Terms

Narrow = TypeVar("Narrow")
#: By default, the rounds that have an ask together take this much off the lowest quote.
_STEPS_PERCENT = 30


class ClockRounds:
    """The ``Rounds`` of the clock auction."""

    state_type: type[State] = ClockState

    def open(self, terms: Terms, suppliers: Sequence[str], rules_version: int) -> State:
        invited = tuple(suppliers)
        return ClockState(
            1, "quote", terms.opening_asks, invited, suppliers=invited, rules_version=rules_version
        )

    def admit(self, state: State, supplier: str) -> State:
        state = _as(ClockState, state)
        if not state.phase or not state.takes_quotes or supplier in state.suppliers:
            return state
        return _with_stopped(replace(state, suppliers=(*state.suppliers, supplier)), state.stopped)

    def note_silence(self, state: State, silent: Collection[str]) -> State:
        """A leave is a move in a clock lot, so the close itself sees who was silent."""
        return state

    def readmittable(self, state: State) -> list[str]:
        """Those stopped by their silence, for which this round still has a use."""
        state = _as(ClockState, state)
        silent = (each for each in state.suppliers if state.stopped.get(each) == "silence")
        return [s for s in silent if state.phase and (s in state.offers or state.takes_quotes)]

    def readmit(self, state: State, supplier: str) -> State:
        """It answers this round with its quote if it has none, or else to its ask."""
        state = _as(ClockState, state)
        return _with_stopped(state, {s: why for s, why in state.stopped.items() if s != supplier})

    def exclude(self, state: State, supplier: str) -> State:
        state = _as(ClockState, state)
        others = tuple(each for each in state.suppliers if each != supplier)
        return _without_offer(replace(state, suppliers=others), supplier)

    def must_restart_without(self, state: State, supplier: str) -> bool:
        """Never: every other offer still stands, whether or not its supplier has stopped."""
        return False

    def restart(self, terms: Terms, state: State, suppliers: Sequence[str]) -> State:
        raise ValueError("A clock lot never starts again.")

    def check(self, terms: Terms, state: State, supplier: str, bid: Bid) -> None:
        moves.check(_as(ClockTerms, terms), _as(ClockState, state), supplier, _as(ClockMove, bid))

    def close(self, terms: Terms, state: State, bids: Mapping[str, Bid]) -> Close:
        terms, state = _as(ClockTerms, terms), _as(ClockState, state)
        offers, stopped = dict(state.offers), dict(state.stopped)
        for supplier in state.active:
            move = _as(ClockMove, bids[supplier]) if supplier in bids else None
            offer, stop = moves.answered(terms, state, supplier, move)
            if offer:
                offers[supplier] = offer
            if stop:
                stopped[supplier] = stop
        state = _with_stopped(replace(state, offers=offers), stopped)
        scores = state.scores
        ending = _ending(terms, state, scores)
        following = _ended(terms, state) if ending else _next_round(terms, state, scores)
        rounded = {supplier: math.floor(score) for supplier, score in scores.items()}
        return Close(following, bids, rounded, ending=ending)


def void_offer(state: ClockState, supplier: str) -> State:
    """Strike the supplier's standing offer. It may quote again, unless this is the last round."""
    if not state.takes_quotes:
        return ClockRounds().exclude(state, supplier)
    return _without_offer(state, supplier)


def step(terms: ClockTerms, state: ClockState) -> int:
    """How far each target lies above the best losing score. 0 if no quote has decided it yet."""
    quotes = [offer.quote * state.conversion(name).rate for name, offer in state.offers.items()]
    if terms.increment or not quotes:
        return terms.increment
    return max(1, min(quotes) * _STEPS_PERCENT // (100 * max(terms.max_rounds - 2, 1)))


def competition_is_over(terms: ClockTerms, state: ClockState, scores: Mapping[str, Score]) -> bool:
    """Whether everyone who is still in would win all that it offers, if it met the reserve.

    It is not enough that they can supply no more than the quantity. If it were, the supplier with
    the best offer could leave, and so end the bidding before its last rival had caught up.
    """
    lifted = dict(scores)
    if terms.has_reserve:
        lifted |= {supplier: max(0, scores[supplier]) for supplier in state.active}
    won = awards.allocate(terms, state, lifted)
    return all(won.get(supplier) == state.offers[supplier].capacity for supplier in state.active)


def target(terms: ClockTerms, state: ClockState, scores: Mapping[str, Score]) -> Score:
    """One step above the best offer that would not be fully awarded now, or above the reserve."""
    won = awards.allocate(terms, state, scores)
    best = max(score for s, score in scores.items() if won.get(s) != state.offers[s].capacity)
    return (max(best, 0) if terms.has_reserve else best) + step(terms, state)


def _ending(terms: ClockTerms, state: ClockState, scores: Mapping[str, Score]) -> Ending | None:
    if not scores:
        return "no_bids"
    under_reserve = terms.has_reserve and any(scores[supplier] < 0 for supplier in state.active)
    if competition_is_over(terms, state, scores) and not under_reserve:
        return "last_supplier"
    return "last_round" if state.round >= terms.max_rounds else None


def _next_round(terms: ClockTerms, state: ClockState, scores: Mapping[str, Score]) -> ClockState:
    is_last = state.round + 1 >= terms.max_rounds
    following = replace(state, round=state.round + 1, takes_quotes=not is_last)
    if competition_is_over(terms, state, scores):
        return replace(following, phase="stay_or_stop", target=0)
    if is_last:
        return replace(following, phase="last_price", target=None)
    return replace(following, phase="stay_or_stop", target=target(terms, state, scores))


def _ended(terms: ClockTerms, state: ClockState) -> ClockState:
    shares = awards.shares(terms, state)
    if terms.by_plan and shares:
        return replace(state, phase=None, active=(), target=None, plan="awaited")
    awarded = [Award(each.winner, state.offers[each.winner].items, each.price) for each in shares]
    return replace(
        state,
        phase=None,
        active=(),
        target=None,
        leader=shares[0].winner if shares else None,
        award=awarded[0] if len(awarded) == 1 else None,
        shares=shares,
    )


def _without_offer(state: ClockState, supplier: str) -> ClockState:
    offers = {name: offer for name, offer in state.offers.items() if name != supplier}
    stopped = {name: why for name, why in state.stopped.items() if name != supplier}
    return _with_stopped(replace(state, offers=offers), stopped)


def _with_stopped(state: ClockState, stopped: Mapping[str, Stop]) -> ClockState:
    """Set who has stopped, and with that who is still in and who leads."""
    active = tuple(supplier for supplier in state.suppliers if supplier not in stopped)
    state = replace(state, stopped=stopped, active=active)
    return replace(state, leader=next(iter(state.scores), None))


def _as(kind: type[Narrow], value: object) -> Narrow:
    if not isinstance(value, kind):
        raise TypeError(f"A clock lot needs a {kind.__name__}, not a {type(value).__name__}.")
    return value
