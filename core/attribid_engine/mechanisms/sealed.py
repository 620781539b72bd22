"""The one-sided VCG auction (section 2 of the paper), alone or as another auction's last round."""

from collections.abc import Mapping
from dataclasses import replace

from attribid_engine.model import Award, Bid, Choice, Close, State, Terms
from attribid_engine.scoring import best_choice, choice_of, pick_leader


def efficient_choice(terms: Terms, costs: Bid) -> Choice:
    """The combination with the best surplus at the stated costs.

    An option that costs more than it is worth is left out.
    """
    gains = {i: terms.values[i] - costs.prices[i] for i in best_choice(terms, costs).items}
    kept = tuple(i for i in gains if gains[i] >= 0 or not terms.groups[terms.group_of[i]].optional)
    return choice_of(terms, costs, kept or (max(gains, key=gains.__getitem__),))


def close(terms: Terms, state: State, stated: Mapping[str, Bid]) -> Close:
    """The best surplus wins.

    It is paid its value, less the buyer's best gain from another offer.
    """
    bids = dict(stated)
    choices = {supplier: efficient_choice(terms, bid) for supplier, bid in bids.items()}
    elsewhere = [0]
    if state.leader is not None and state.standing is not None:
        standing = best_choice(terms, state.standing)
        elsewhere.append(standing.score)
        if state.leader not in choices or standing.score > choices[state.leader].score:
            bids[state.leader], choices[state.leader] = state.standing, standing
    scores = {supplier: choice.score for supplier, choice in choices.items()}
    ended = replace(state, phase=None, active=(), leader=None, standing=None)
    if scores and max(scores.values()) >= 0:
        winner = pick_leader(state, scores)
        elsewhere += [score for supplier, score in scores.items() if supplier != winner]
        best = choices[winner]
        award = Award(winner, best.items, best.price + best.score - max(elsewhere))
        ended = replace(ended, leader=winner, award=award)
    return Close(ended, bids, scores, ending="sealed")
