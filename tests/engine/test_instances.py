"""The checks on the engine are only as good as the instances and the oracle."""

import json
from collections import Counter
from fractions import Fraction

import pytest

from attribid_lab.scenarios import shipped
from tests.engine import oracle
from tests.engine.instances import awkward, from_the_paper


def kinds_of(plain):
    [lot] = plain["rfq"]["lots"]
    combinations, vcg = oracle.accepted(lot), oracle.vcg(plain)
    suppliers = list(oracle.costs_in(plain).values())
    pairs = [(v, oracle.cost_of(costs, k)) for costs in suppliers for k, v in combinations]
    valued = lot.get("bundles") or [k for each in lot["attributes"] for k in each["levels"]]
    opened = {"opening_price" in each for each in valued}
    optional = {each["optional"] for each in lot["attributes"]}
    highest, increment = max(v for _, v in combinations), Fraction(lot["increment"])
    return {
        "no supplier": not suppliers,
        "one supplier": len(suppliers) == 1,
        "twins at the top": vcg.best == vcg.second > 0
        and any(suppliers.count(each) > 1 for each in suppliers),
        "a zero cost": any(cost == 0 for _, cost in pairs),
        "a zero value": any(value == 0 for value, _ in pairs),
        "a combination that a supplier cannot make": any(cost is None for _, cost in pairs),
        "a supplier that can make nothing": len(vcg.surpluses) < len(suppliers),
        "a cost above the value": any(cost is not None and cost > v for v, cost in pairs),
        "no possible trade": max(vcg.surpluses.values(), default=0) < 0,
        "a trade at no gain": max(vcg.surpluses.values(), default=1) == 0,
        "real competition": vcg.second > 5 * increment,
        "all required": optional == {False},
        "all optional": optional == {True},
        "required and optional": optional == {False, True},
        "all opening prices given": opened == {True},
        "some opening prices given": opened == {False, True},
        "a tiny increment": 25 * increment <= highest,
        "a huge increment": increment > highest,
        "costs per level": any(isinstance(each, dict) for each in suppliers),
        "every combination": "bundles" not in lot,
        "listed bundles": "bundles" in lot,
        "costs per bundle": any(isinstance(each, list) for each in suppliers),
    }


@pytest.mark.parametrize("mechanism", ["additive", "bundle", "sealed"])
def test_every_awkward_kind_of_instance_is_drawn(mechanism):
    drawn = Counter()
    for seed in range(300):
        drawn.update(kinds_of(awkward(seed, mechanism)))
    impossible = {"listed bundles", "costs per bundle"} if mechanism == "additive" else set()
    assert {kind for kind, count in drawn.items() if count < 3} == impossible


def test_the_papers_distribution_has_rising_levels_and_values_above_costs():
    totals = Counter()
    for seed in range(50):
        plain = from_the_paper(seed, "additive")
        attributes = plain["rfq"]["lots"][0]["attributes"]
        values = [[Fraction(k["value"]) for k in each["levels"]] for each in attributes]
        costs = [[*map(Fraction, k.values())] for k in oracle.costs_in(plain)["s4"].values()]
        for kind, rows in {"value": values, "cost": costs}.items():
            assert [len(row) for row in rows] == [4] * 4
            assert rows == [sorted(row) for row in rows]
            totals[kind] += sum(map(sum, rows)) / 4 / 50
    assert totals["value"] == pytest.approx(80, rel=0.1)
    assert totals["cost"] == pytest.approx(60, rel=0.1)


@pytest.mark.parametrize(
    ("name", "surpluses", "second"),
    [
        ("paper-car", {"s1": 20, "s2": 80, "s3": 70}, 70),
        ("outsourcing", {"s1": 50_000, "s2": 80_000}, 50_000),
    ],
)
def test_the_oracle_agrees_with_worked_examples(name, surpluses, second):
    vcg = oracle.vcg(json.loads(shipped()[name].read_text()))
    assert vcg == oracle.Vcg(surpluses, surpluses["s2"], second)
