import csv
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from click.testing import CliRunner

from attribid_cli import failures
from attribid_cli.commands import research
from attribid_lab import experiments
from attribid_lab.experiments import QUICK, run_experiment, select
from attribid_lab.experiments.baselines import baselines, price_only, weighted_score
from attribid_lab.experiments.instances import (
    DECIMALS,
    Instance,
    Rules,
    Setting,
    draw,
    expected_amounts,
)
from attribid_lab.experiments.rows import estimate
from attribid_lab.experiments.trials import EXACT, ROLES, Trial, measure
from attribid_lab.revelation import Party
from tests.engine import oracle

SMALL = Setting(suppliers=3, attributes=2, levels=3)
TINY = replace(
    QUICK,
    setting=SMALL,
    increments=(Decimal(100), Decimal(30)),
    finest_for_bundles=Decimal(30),
    pilots=2,
    figure_3=2,
    per_point=2,
    suppliers=(3,),
    levels=(2,),
    worth=3,
    worth_increment=Decimal(30),
    max_rounds=(2,),
    worth_unfiltered=2,
    formats=2,
    formats_increment=Decimal(30),
)


@pytest.fixture(scope="module")
def results():
    return run_experiment(TINY)


def plain(instance):
    return instance.scenario(Rules("sealed", Decimal(1))).model_dump(mode="json")


def test_a_filtered_lot_has_a_runner_up_and_supplies_every_attribute():
    def passes(setting, seed):
        lot = plain(draw(setting, [seed]))
        surpluses = oracle.vcg(lot).surpluses
        costs = oracle.costs_in(lot)[max(surpluses, key=surpluses.get)]
        offers = oracle.accepted(lot["rfq"]["lots"][0])
        best, _ = max(offers, key=lambda each: each[1] - oracle.cost_of(costs, each[0]))
        return oracle.vcg(lot).second > 0 and len(best) == setting.attributes

    dear = replace(SMALL, alpha_supplier=80)
    assert all(passes(dear, seed) for seed in range(30))
    assert not all(passes(replace(dear, filtered=False), seed) for seed in range(30))


def test_unfiltered_costs_average_to_what_the_buyer_expects():
    setting = replace(SMALL, filtered=False)
    costs = np.concatenate([draw(setting, [seed]).costs for seed in range(600)])
    assert costs.mean(axis=0) == pytest.approx(expected_amounts(setting, 30), rel=0.08)


def test_a_sealed_trial_measures_as_the_brute_force_vcg():
    for seed in range(10):
        vcg = oracle.vcg(plain(draw(SMALL, [seed])))
        result = measure(Trial(SMALL, (seed,), Rules("sealed", Decimal(1))))
        expected = vcg.best * 10**DECIMALS, vcg.second * 10**DECIMALS
        assert result.end.worth == result.vcg == expected


def test_volumes_start_at_1_and_only_fall():
    result = measure(Trial(SMALL, (0,), Rules("additive", Decimal(3)), "course"))
    for role in ROLES:
        volumes = np.array([point.volumes[role, EXACT] for point in [*result.course, result.end]])
        assert volumes[0] == pytest.approx(1)
        assert np.diff(volumes).max() < 1e-6
        assert volumes[-1] < 0.9


def test_the_baselines_buy_what_was_fixed_beforehand_at_the_second_price():
    def party(*amounts):
        return Party(np.ones(1), np.array([amounts], dtype=float))

    lot = Instance(party(50, 100), {"a": party(10, 95), "b": party(30, 40), "c": party(20, 120)})
    assert price_only(lot, lot.costs.mean(axis=0)) == (50 - 10, 50 - 20)
    assert weighted_score(lot, np.array([[10.0, 200.0]])) == (100 - 40, 100 - 95)


def test_no_baseline_beats_the_vcg_outcome_and_publishing_every_value_reaches_it():
    for seed in range(40):
        setting = replace(SMALL, filtered=False)
        instance = draw(setting, [seed])
        (_, best), (_, second), _ = instance.ranking
        found = baselines(instance, setting)
        assert found["score, values published"] == (best, second)
        assert all(0 <= w.surplus <= best and 0 <= w.payoff <= second for w in found.values())
        fixed = [worth.payoff for name, worth in found.items() if name.startswith("price only")]
        assert found["price only, hindsight"].payoff == max(fixed)


def test_an_interval_has_the_width_that_the_standard_error_gives():
    amounts = np.random.default_rng(1).normal(5, 2, 400)
    found = estimate(amounts.tolist())
    assert found.high - found.low == pytest.approx(2 * 1.96 * amounts.std() / 20, rel=0.1)
    assert estimate([1, 8], [2, 10]).value == 0.75


def test_an_increment_that_misses_98_percent_on_the_pilots_is_passed_over(results):
    [coarse] = select(results["tradeoff"], method="additive", increment=100, measure="efficiency")
    assert coarse.low < 0.98
    assert {row.increment for row in select(results["figure-3"], method="additive")} == {30}


def test_another_seed_gives_other_lots(results):
    assert run_experiment(TINY, seed=1)["worth"] != results["worth"]


def test_the_command_on_two_processes_saves_the_results_of_one(results, tmp_path, monkeypatch):
    monkeypatch.setattr(experiments, "QUICK", TINY)
    monkeypatch.setattr(failures, "interrupt_on_signals", lambda: None)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    out = tmp_path / "new"
    arguments = ["--quick", "--processes", "2", "--out", str(out)]
    done = CliRunner().invoke(research.experiment, arguments, catch_exceptions=False)
    assert "price only, bidders' average" in done.stdout
    assert "The formats side by side with similar suppliers, over 2 lots." in done.stdout
    assert f"are in {out}." in done.stdout
    for name, rows in results.items():
        with (out / f"{name}.csv").open() as file:
            saved = [(line["value"], line["low"], line["high"]) for line in csv.DictReader(file)]
        assert saved == [(f"{r.value:.4f}", f"{r.low:.4f}", f"{r.high:.4f}") for r in rows]
        assert (out / f"{name}.png").read_bytes().startswith(b"\x89PNG")
