"""The course of an auction, the same for every mechanism: open, check a bid, close a round."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from attribid_engine.checks import require_at_most_asks, require_complete, require_plain
from attribid_engine.mechanisms import mechanism, sealed
from attribid_engine.mechanisms.interface import Bidding, Standings
from attribid_engine.model import RULES_VERSION, Award, Bid, Close, Phase, State, Terms
from attribid_engine.scoring import best_choice, pick_leader


def open_lot(terms: Terms, suppliers: Sequence[str], rules_version: int = RULES_VERSION) -> State:
    """Round 1; by default, under today's rules."""
    is_sealed = mechanism(terms.mechanism, rules_version).bidding is None or terms.max_rounds == 1
    phase: Phase = "sealed" if is_sealed else "bidding"
    return State(1, phase, terms.opening_asks, tuple(suppliers), rules_version=rules_version)


def admit(state: State, supplier: str) -> State:
    """Let a supplier in late. That is too late once the final offer or the sealed finish is out."""
    in_time = state.phase == "bidding" or (state.phase == "sealed" and state.round == 1)
    if in_time and supplier not in state.active:
        return replace(state, active=(*state.active, supplier))
    return state


def exclude(state: State, supplier: str) -> State:
    """Put out a supplier that does not lead. For one that does, ``restart``."""
    if supplier == state.leader:
        raise ValueError("The leader's bid stands.")
    return replace(state, active=tuple(each for each in state.active if each != supplier))


def restart(terms: Terms, state: State, suppliers: Sequence[str]) -> State:
    """Begin again from the opening asks, in the next round. Past ``max_rounds``, that is sealed."""
    fresh = replace(open_lot(terms, suppliers, state.rules_version), round=state.round + 1)
    return replace(fresh, phase="sealed") if fresh.round >= terms.max_rounds else fresh


def check_bid(terms: Terms, state: State, supplier: str, bid: Bid) -> None:
    """Raise ``IllegalBid`` unless this supplier, which is still in, may make this bid now."""
    if state.phase == "bidding":
        _bidding(terms, state).check(terms, state, supplier, bid)
        return
    require_complete(terms, bid)
    require_plain(bid)
    if state.phase == "final_offer":
        require_at_most_asks(terms, state, bid.prices)


def close_round(terms: Terms, state: State, bids: Mapping[str, Bid]) -> Close:
    """Close the round on each supplier's last checked bid. Their order does not matter."""
    if state.phase is None:
        raise ValueError("The lot has ended.")
    if not bids.keys() <= set(state.active):
        raise ValueError("A bid is from a supplier that is out.")
    bids = {supplier: bids[supplier] for supplier in state.active if supplier in bids}
    if state.phase == "sealed":
        return sealed.close(terms, state, bids)
    if state.phase == "final_offer":
        return _close_final_offer(terms, state, bids)
    return _close_bidding(terms, state, bids)


def r1_final_offer(terms: Terms, state: State, leader: str) -> State:
    """One more round, which offers the leader every level or bundle at the buyer's value."""
    return State(
        round=state.round + 1,
        phase="final_offer",
        asks=terms.values,
        active=(leader,),
        leader=leader,
        rules_version=state.rules_version,
    )


def r7_outbid_leader_may_answer(before: State, leader: str) -> bool:
    """A close that unseats the leader cannot end the bidding.

    A leader has no reason to improve its bid. Without this, a rival could wait for the last quiet
    close, and then win by the smallest unit against a leader with far more to give.
    """
    return before.leader not in (None, leader)


def _bidding(terms: Terms, state: State) -> Bidding:
    bidding = mechanism(terms.mechanism, state.rules_version).bidding
    if bidding is None:
        raise ValueError(f"A {terms.mechanism} lot has no open rounds.")
    return bidding


def _close_bidding(terms: Terms, state: State, fresh: Mapping[str, Bid]) -> Close:
    standings = _standings(terms, state, fresh)
    if standings is None:
        return Close(_ended(state, None), {}, {}, ending="no_bids")
    leader, bids = standings.leader, standings.bids
    may_answer = r7_outbid_leader_may_answer(state, leader)
    state = replace(state, active=tuple(bids), leader=leader, standing=bids[leader])
    if len(bids) == 1:
        close = Close(state, bids, standings.scores, ending="last_supplier")
    else:
        close = _bidding(terms, state).reprice(terms, state, standings)
    if may_answer:
        close = replace(close, ending=None)
    if close.ending is None:
        number = state.round + 1
        following = replace(close.state, round=number)
        if number >= terms.max_rounds:
            # Stated costs are bound by no last-and-final price or strike, so none may be shown.
            following = replace(following, phase="sealed", finals={}, struck={})
    elif standings.scores[leader] >= 0:
        following = _ended(close.state, _award(terms, leader, bids[leader]))
    else:
        following = r1_final_offer(terms, close.state, leader)
    return replace(close, state=following)


def _standings(terms: Terms, state: State, fresh: Mapping[str, Bid]) -> Standings | None:
    bids = dict(fresh)
    scores = {supplier: best_choice(terms, bid).score for supplier, bid in bids.items()}
    if state.leader is not None and state.standing is not None:
        standing = best_choice(terms, state.standing).score
        if state.leader not in bids or standing >= scores[state.leader]:
            bids[state.leader], scores[state.leader] = state.standing, standing
    if not bids:
        return None
    listed = {supplier: bids[supplier] for supplier in state.active if supplier in bids}
    return Standings(listed, scores, pick_leader(state, scores))


def _close_final_offer(terms: Terms, state: State, bids: Mapping[str, Bid]) -> Close:
    award = next((_award(terms, supplier, bid) for supplier, bid in bids.items()), None)
    scores = {supplier: best_choice(terms, bid).score for supplier, bid in bids.items()}
    return Close(_ended(state, award), bids, scores, ending="final_offer")


def _award(terms: Terms, winner: str, bid: Bid) -> Award:
    choice = best_choice(terms, bid)
    return Award(winner, choice.items, choice.price)


def _ended(state: State, award: Award | None) -> State:
    leader = award.winner if award else None
    return replace(state, phase=None, active=(), leader=leader, standing=None, award=award)
