"""The comparison of formats, and what suppliers learn of the buyer from a list of prices."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from attribid_lab.experiments import QUICK, select
from attribid_lab.experiments.format_trials import Format, FormatTrial, measure_format, play_trial
from attribid_lab.experiments.formats import COST_PLUS, PAPER, SIMILAR, SPREAD, compare_formats
from attribid_lab.experiments.instances import DECIMALS, Instance, Rules, Setting, draw
from attribid_lab.experiments.running import runner
from attribid_lab.experiments.trials import EXACT, ROLES, Trial, measure
from attribid_lab.revelation import Party
from attribid_lab.revelation.price_lists import PriceListObserver
from tests.engine.runs import seeded

SMALL = Setting(suppliers=3, attributes=2, levels=3)
CLOCK, SEALED = Format("clock", "clock"), Format("sealed", "sealed")
HIGH_QUOTES = replace(CLOCK, markup=Decimal(3))
SEALED_FINISH = Format("short", "additive", Decimal(10), max_rounds=6)


def observed(trial, instance):
    auction, rounds = play_trial(trial, instance)
    observer = PriceListObserver(auction, instance.buyer)
    for played in rounds:
        observer.see(played.state, played.close)
    return observer, rounds


def party(first, second):
    """Two attributes of one level, each with a weight of a half."""
    return Party(np.full(2, 0.5), np.array([[first], [second]]) * 10.0**DECIMALS)


def test_the_base_item_changes_no_surplus_so_uncapped_quotes_give_the_vcg_outcome():
    for seed in range(15):
        result = measure_format(FormatTrial(SMALL, (seed,), HIGH_QUOTES))
        with seeded(seed):
            assert result.worth == result.vcg
            assert result.rounds <= 6


def test_the_papers_auctions_keep_what_the_papers_experiments_say():
    for mechanism in "additive", "bundle":
        ours = measure_format(FormatTrial(SMALL, (1,), Format("", mechanism, Decimal(10))))
        theirs = measure(Trial(SMALL, (1,), Rules(mechanism, Decimal(10)), "end"))
        *suppliers, buyer = (theirs.end.volumes[role, EXACT] for role in ROLES)
        assert (ours.rounds, ours.worth) == (theirs.rounds, theirs.end.worth)
        assert ours.privacy["suppliers"] == pytest.approx(np.mean(suppliers), abs=1e-4)
        assert ours.privacy["buyer"] == pytest.approx(buyer, abs=1e-4)


def test_a_cost_plus_supplier_adds_the_same_percentage_in_a_quote_and_in_a_sealed_bid():
    instance = draw(SMALL, (2,))
    quotes, sealed = (
        play_trial(FormatTrial(SMALL, (2,), each, cost_plus=True), instance)[1][0].close.bids
        for each in (CLOCK, SEALED)
    )
    for name, supplier in instance.suppliers.items():
        _base, *options = quotes[name].prices.values()
        factors = options / supplier.amounts.ravel()
        assert options == list(sealed[name].prices.values())
        assert 1.1 < factors.min() == pytest.approx(factors.max(), abs=1e-3)
        assert factors.max() < 1.3


def test_similar_suppliers_have_close_but_different_costs():
    for seed in range(10):
        costs = draw(replace(SMALL, spread=SPREAD), [seed]).costs
        ratios = costs.max(axis=0) / costs.min(axis=0)
        assert 1 < ratios.max() <= (1 + SPREAD) / (1 - SPREAD)


@pytest.mark.parametrize("rules", [CLOCK, HIGH_QUOTES, SEALED, SEALED_FINISH])
def test_the_buyers_true_weights_fit_all_that_suppliers_conclude(rules):
    equations = 0
    for seed in range(30):
        setting = replace(SMALL, spread=SPREAD if seed % 3 == 0 else None)
        instance = draw(setting, (seed,))
        observer, _ = observed(FormatTrial(setting, (seed,), rules, seed % 2 == 0), instance)
        truth, known = np.append(instance.buyer.weights, 1), observer.together
        with seeded(seed):
            assert all(each.excess(truth[None])[0] < 0 for each in known.preferences)
            assert all(abs(row @ truth) < 1e-3 for row in known.equations)
        equations += known.independent_equations
    assert equations > 0


def test_one_supplier_learns_only_bounds_but_two_learn_an_equation_from_their_asks():
    lot = Instance(party(50, 50), {"a": party(20, 70), "b": party(60, 25)})
    observer, _ = observed(FormatTrial(SMALL, (0,), HIGH_QUOTES), lot)
    weights = lot.buyer.weights
    assert observer.alone["b"].independent_equations == 0
    assert observer.together.volume(weights) == 0 < observer.alone["b"].volume(weights)


def test_a_quote_alone_tells_its_supplier_which_options_were_worth_their_price():
    lot = Instance(party(50, 50), {"a": party(10, 70), "b": party(60, 25)})
    observer, _ = observed(FormatTrial(SMALL, (0,), replace(CLOCK, max_rounds=1)), lot)
    # Each value is 100 times its weight. b lost, and saw one option refused at 60 and one taken
    # at 25. a saw one refused at 70, and won with the other at 10 plus its margin of 25.
    assert observer.alone["b"].volume(lot.buyer.weights) == pytest.approx((0.6 * 0.75) ** 0.5, 1e-3)
    assert observer.alone["a"].volume(lot.buyer.weights) == pytest.approx((0.65 * 0.7) ** 0.5, 1e-3)


def test_the_clock_shows_the_buyer_the_losers_costs_and_a_sealed_round_the_winners_too():
    clock, sealed = (
        [measure_format(FormatTrial(SMALL, (seed,), each)).privacy for seed in range(12)]
        for each in (CLOCK, SEALED)
    )
    for privacy in clock + sealed:
        assert (privacy["suppliers"], privacy["losers' costs shown"]) == (0, 2)
    assert {each["winner's cost shown"] for each in sealed} == {True}
    assert {each["winner's cost shown"] for each in clock} == {False}
    assert {each["winner's cost in the journal"] for each in clock} == {True, False}


def test_cost_plus_suppliers_change_only_the_formats_that_ask_for_a_list_of_prices():
    plan = replace(QUICK, setting=SMALL, worth_increment=Decimal(5))
    with runner(1, lambda *_: None, 0) as running:
        rows = list(compare_formats(plan, [(seed,) for seed in range(4)], running))

    def payoffs(market):
        return {row.method: row.value for row in select(rows, measure="payoff", reading=market)}

    paper, cost_plus = payoffs(PAPER), payoffs(COST_PLUS)
    changed = {name for name in paper.keys() & cost_plus if paper[name] != cost_plus[name]}
    assert changed == {"clock", "additive, 6 rounds", "sealed"}
    assert payoffs(SIMILAR)["additive"] != paper["additive"]
