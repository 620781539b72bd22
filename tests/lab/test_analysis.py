"""The analysis, judged by the brute-force VCG and by trying every bundle at its prices."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest

from attribid_engine.wire import auctions_of
from attribid_lab import read_scenario, simulate
from attribid_lab.analysis import analyse, lots, programs
from attribid_lab.analysis.equilibrium import Prices, Regrets, lemma_1, regrets
from attribid_lab.analysis.markets import Market, by_bundle, by_level
from attribid_schemas.problems import Refusal
from attribid_schemas.scenarios import Scenario
from tests.engine import oracle
from tests.engine.instances import awkward, scenario_of, seeds
from tests.engine.runs import seeded
from tests.market import scenario


def analysed(plain):
    [lot] = analyse(Scenario.model_validate(plain)).lots
    return lot


def car_market(build, *arguments):
    car = read_scenario("paper-car")
    costs = {each.id: each.costs["car"] for each in car.suppliers}
    return build(auctions_of(car.rfq)[0], costs, *arguments)


def two_options(**costs):
    """Attributes x and y, each with one level worth 100."""
    levels = [{"name": "k", "value": "100"}]
    attributes = [{"name": name, "optional": True, "levels": levels} for name in "xy"]
    costs = {name: {"x": {"k": x}, "y": {"k": y}} for name, (x, y) in costs.items()}
    return scenario_of({"increment": "10", "attributes": attributes}, costs)


@pytest.fixture(scope="module")
def awkward_lots():
    kinds = ("additive", None), ("bundle", None), ("sealed", None), ("additive", 3)
    plains = {seed: awkward(seed, *kinds[seed % 4]) for seed in seeds(200, family=40)}
    return [(seed, plain, analysed(plain)) for seed, plain in plains.items()]


def payoffs_at(plain, price_of):
    """The most that the buyer, and each supplier, could get at these prices."""
    priced = [(k, v, price_of(k)) for k, v in oracle.accepted(plain["rfq"]["lots"][0])]
    buyer = max([0, *(value - price for _, value, price in priced if price is not None)])
    suppliers = {}
    for name, costs in oracle.costs_in(plain).items():
        pairs = [(price, oracle.cost_of(costs, levels)) for levels, _, price in priced]
        suppliers[name] = max([0, *(price - cost for price, cost in pairs if cost is not None)])
    return buyer, suppliers


def require_maximal_equilibrium(plain, lot, price_of):
    vcg = oracle.vcg(plain)
    expected = dict.fromkeys(oracle.costs_in(plain), 0)
    if lot.efficient:
        expected[lot.efficient.supplier] = vcg.best - vcg.second
        assert price_of(lot.efficient.levels) == lot.vcg.price
    assert payoffs_at(plain, price_of) == (vcg.second, expected)


def test_the_outcomes_and_payments_are_those_of_a_brute_force_vcg(awkward_lots):
    for seed, plain, lot in awkward_lots:
        with seeded(seed):
            vcg = oracle.vcg(plain)
            assert {
                s.id: s.surplus for s in lot.suppliers if s.surplus is not None
            } == vcg.surpluses
            assert (lot.second_best.surplus if lot.second_best else 0) == vcg.second
            assert lot.misreporting_bound == vcg.best - vcg.second
            assert sum(each.marginal_product for each in lot.suppliers) == vcg.best - vcg.second
            if best := lot.efficient:
                value = oracle.value_of(plain["rfq"]["lots"][0], best.levels)
                cost = oracle.cost_of(oracle.costs_in(plain)[best.supplier], best.levels)
                assert (value - cost, lot.vcg.price) == (vcg.best, value - vcg.second)
            else:
                assert all(surplus < 0 for surplus in vcg.surpluses.values())
    assert {lot.efficient is None for _, _, lot in awkward_lots} == {True, False}


def test_the_bundle_prices_are_a_maximal_equilibrium(awkward_lots):
    for seed, plain, lot in awkward_lots:
        prices = {
            frozenset(each.levels.items()): None if each.price is None else Fraction(each.price)
            for each in lot.bundle_prices.bundles
        }
        with seeded(seed):
            require_maximal_equilibrium(plain, lot, lambda k, p=prices: p[frozenset(k.items())])
            assert lot.bundle_prices.gap.total == 0


def test_the_linear_prices_are_a_maximal_equilibrium(awkward_lots):
    additive = [each for each in awkward_lots if each[2].linear_prices]
    assert len(additive) > len(awkward_lots) / 2
    for seed, plain, lot in additive:

        def price_of(levels, linear=lot.linear_prices):
            return Fraction(sum(linear.prices[a][k] for a, k in levels.items()) - linear.discount)

        with seeded(seed):
            require_maximal_equilibrium(plain, lot, price_of)
            assert lot.linear_prices.gap.total == 0
            assert lot.linear_prices.discount >= 0


def test_the_linear_programs_agree_with_the_exact_figures(awkward_lots):
    assert [seed for seed, _, lot in awkward_lots if not lot.programs.agree] == []


def test_the_linear_programs_catch_a_wrong_payment(monkeypatch):
    market = car_market(by_level)
    monkeypatch.setattr(Market, "marginal_product", market.marginal_product + 1)
    solved = programs.check(market)
    assert (solved.agree, solved.maximal_price) == (False, 130)


def test_under_full_dominance_the_attributes_prices_add_up_to_the_vcg_price(awkward_lots):
    dominated = [lot for _, _, lot in awkward_lots if lot.dominance and lot.dominance.holds]
    assert any(lot.second_best and len(lot.dominance.awards) > 1 for lot in dominated)
    for lot in dominated:
        assert sum(each.price for each in lot.dominance.awards) == lot.vcg.price


def test_a_dominated_lot_needs_no_discount():
    lot = analysed(two_options(a=(10, 20), b=(30, 50), c=(40, 120)))
    assert [(each.attribute, each.price) for each in lot.dominance.awards] == [("x", 30), ("y", 50)]
    assert lot.linear_prices.prices == {"x": {"k": 30}, "y": {"k": 50}}
    assert lot.linear_prices.discount == 0


def test_a_third_supplier_that_beats_the_second_anywhere_breaks_dominance():
    lot = analysed(two_options(a=(10, 20), b=(30, 50), c=(25, 120)))
    assert (lot.dominance.holds, lot.dominance.reason) == (False, "c beats b on x")
    assert lot.linear_prices.discount > 0


def test_lemma_1_as_printed_is_no_equilibrium_for_the_papers_own_car():
    market = car_market(by_bundle, 100)
    fast_alone = market.labels.index({"speed": "fast"})
    ours = lemma_1(market)
    printed = replace(ours, items={**ours.items, fast_alone: market.costs["s3"][fast_alone]})
    assert regrets(market, ours) == Regrets(buyer=0, winner=0, losers=0)
    assert regrets(market, printed) == Regrets(buyer=0, winner=2000, losers=0)


def test_each_sides_regret_is_told_apart():
    red, fast, slow = 10_000, 10_000, 5_000
    found = regrets(car_market(by_level), Prices({0: red, 1: fast, 2: slow}))
    assert found == Regrets(buyer=1000, winner=0, losers=2000 + 7000)


def test_the_final_asks_near_an_equilibrium_as_the_increment_shrinks():
    gaps = [
        analysed(scenario(lot={"increment": step})).auction.final_asks.gap.total
        for step in ("20", "4", "0.5")
    ]
    assert gaps[0] > gaps[1] > gaps[2]
    assert gaps[2] <= 2


def test_a_sealed_lot_has_no_final_asks():
    assert analysed(scenario(lot={"mechanism": "sealed"})).auction.final_asks is None


def test_ranges_count_as_their_guesses():
    plain = scenario(lot={"mechanism": "bundle"})
    stated = analysed(plain)
    fast, slow = plain["rfq"]["lots"][0]["attributes"][1]["levels"]
    fast["value_range"] = {"low": "50", "high": "110"}
    slow |= {"value": None, "value_range": {"low": "40", "high": "80"}}
    assert analysed(plain) == stated.model_copy(update={"by_guess": True})


def test_the_auction_and_the_vcg_outcome_are_those_that_simulate_reports(awkward_lots):
    for seed, plain, lot in awkward_lots[::3]:
        [report] = simulate(Scenario.model_validate(plain)).lots
        with seeded(seed):
            assert (lot.auction.price, lot.auction.rounds) == (report.price, len(report.rounds))
            best = (lot.efficient.supplier, lot.efficient.levels) if lot.efficient else (None, None)
            assert best == (report.vcg.winner, report.vcg.levels)


@pytest.mark.parametrize(("capacity", "winner"), [("9", "s3"), ("10", "s2")])
def test_a_supplier_without_the_capacity_for_the_whole_lot_takes_no_part(capacity, winner):
    plain = scenario(lot={"quantity": "10"})
    plain["suppliers"][1]["capacity"] = {"car": capacity}
    lot, [report] = analysed(plain), simulate(Scenario.model_validate(plain)).lots
    assert (lot.efficient.supplier, lot.vcg.price) == (winner, report.vcg.price)
    assert lot.auction.outcome.supplier == winner


def test_the_function_refuses_an_adjustment_as_the_command_does():
    plain = scenario()
    plain["suppliers"][1]["adjustment"] = {"amount": "50"}
    with pytest.raises(Refusal, match="adjustment: needs every lot to be a clock lot"):
        analysed(plain)


def test_eighteen_digits_stay_exact():
    levels = [{"name": "k", "value": "400000000000.000001"}]
    lot = {
        "mechanism": "sealed",
        "price_decimals": 6,
        "attributes": [{"name": "x", "levels": levels}],
    }
    costs = {"a": {"x": {"k": "0.000002"}}, "b": {"x": {"k": "0.000005"}}}
    found = analysed(scenario_of(lot, costs))
    assert found.efficient.surplus == Decimal("399999999999.999999")
    assert (found.misreporting_bound, found.programs.agree) == (Decimal("0.000003"), True)


def test_a_lot_of_too_many_bundles_or_costs_still_gets_its_linear_prices(monkeypatch):
    levels = [{"name": f"k{k}", "value": k} for k in range(10)]
    attributes = [{"name": f"a{a}", "levels": levels} for a in range(20)]
    costs = {each["name"]: {"k9": "1"} for each in attributes}
    monkeypatch.setattr(lots, "COSTS_IN_PROGRAMS", 19)
    lot = analysed(scenario_of({"mechanism": "sealed", "attributes": attributes}, {"a": costs}))
    assert (lot.bundle_prices, lot.programs) == (None, None)
    assert (lot.vcg.price, lot.linear_prices.gap.total) == (180, 0)
