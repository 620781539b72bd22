"""The ways in which buyers buy today, each modelled as favourably as possible.

Every baseline ends at the exact second price, loses nothing to an increment, ranks the offers by
the buyer's true values, and never buys at a loss. They differ only in how the levels are chosen.
"""

import itertools
from typing import NamedTuple

import numpy as np

from attribid_lab.experiments.instances import Instance, Setting, expected_amounts
from attribid_lab.revelation.preferences import Floats


class Worth(NamedTuple):
    """The total surplus and the buyer's payoff from one way of buying, in price units."""

    surplus: float
    payoff: float


def price_only(instance: Instance, believed_costs: Floats) -> Worth:
    """All quote for the one specification that is best at the costs that the buyer believes."""
    return _compete(instance, _best_levels(instance.buyer.amounts - believed_costs))


def price_only_in_hindsight(instance: Instance) -> Worth:
    """The specification that turns out to pay the buyer most. No way to choose one pays more."""
    gains = instance.buyer.amounts - instance.costs
    suppliers, attributes, levels = gains.shape
    gains = np.concatenate([gains, np.zeros((suppliers, attributes, 1))], axis=2)
    picks = np.array([*itertools.product(range(levels + 1), repeat=attributes)])
    surpluses = gains[:, np.arange(attributes), picks].sum(axis=2)
    return max(map(_second_price, surpluses.T), key=lambda each: (each.payoff, each.surplus))


def weighted_score(instance: Instance, believed_values: Floats) -> Worth:
    """Each supplier fixes the levels that are best at the values it believes; then prices fall."""
    picks = [_best_levels(believed_values - costs) for costs in instance.costs]
    return _compete(instance, np.array(picks))


def baselines(instance: Instance, setting: Setting) -> dict[str, Worth]:
    """Each baseline, from the least informed to the best informed of its kind."""
    values = instance.buyer.amounts
    # An attribute's weight is its top value. Even steps up to it are the others' expected values.
    even_steps = values[:, -1:] * np.arange(1, setting.levels + 1) / setting.levels
    usual_costs = expected_amounts(setting, setting.alpha_supplier)
    usual_values = expected_amounts(setting, setting.alpha_buyer)
    return {
        "price only, market average": price_only(instance, usual_costs),
        "price only, bidders' average": price_only(instance, instance.costs.mean(axis=0)),
        "price only, hindsight": price_only_in_hindsight(instance),
        "score, nothing published": weighted_score(instance, usual_values),
        "score, weights published": weighted_score(instance, even_steps),
        "score, values published": weighted_score(instance, values),
    }


def _best_levels(gains: Floats) -> Floats:
    """1 for each attribute's best level if it gains. If none does, for the one that loses least."""
    picks = np.zeros_like(gains)
    best = gains.max(axis=1)
    picks[np.arange(len(gains)), gains.argmax(axis=1)] = best >= min(0, best.max())
    return picks


def _compete(instance: Instance, picks: Floats) -> Worth:
    return _second_price(((instance.buyer.amounts - instance.costs) * picks).sum(axis=(1, 2)))


def _second_price(surpluses: Floats) -> Worth:
    best, second, *_ = sorted([*surpluses.tolist(), 0.0, 0.0], reverse=True)
    return Worth(best, second)
