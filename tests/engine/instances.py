"""Seeded scenarios of one lot, as plain data. Amounts are drawn in cents."""

import copy
import itertools
import os
import random
from decimal import Decimal

#: Multiplies the number of instances in every seeded test.
SCALE = float(os.environ.get("ATTRIBID_TEST_SCALE", "1"))


def seeds(count, family=0):
    """The seeds of one test. Tests of different families share no instance."""
    first = family * 10_000_000
    return range(first, first + max(1, round(count * SCALE)))


def money(cents):
    return str(Decimal(cents).scaleb(-2))


def scenario_of(lot, costs):
    """``costs`` is by supplier, in the order that breaks ties."""
    return {
        "rfq": {"title": "Test", "currency": "USD", "lots": [{"id": "lot", **lot}]},
        "suppliers": [
            {"id": name, "name": name, "costs": {"lot": each}} for name, each in costs.items()
        ],
    }


def awkward(seed, mechanism, max_rounds=None):
    """A small instance, drawn so that ties, zeros, gaps and hopeless suppliers are common."""
    rng = random.Random(seed)
    top = rng.choice([3, 10, 30, 30, 100])
    fine = [1] if top < 100 or rng.random() < 0.1 else []
    increment = rng.choice([*fine, 2, 3, top // 10 + 1, top // 5 + 1, top // 2, top, 5 * top])
    widest = 3 if mechanism == "bundle" else 4
    share_optional = rng.choice([0, 0.5, 0.5, 1])
    attributes = [
        {
            "name": f"a{a}",
            "optional": rng.random() < share_optional,
            "levels": [{"name": f"k{k}"} for k in range(rng.randint(1, widest))],
        }
        for a in range(rng.randint(1, widest))
    ]
    lot = {"mechanism": mechanism, "increment": money(increment), "attributes": attributes}
    if max_rounds:
        lot["max_rounds"] = max_rounds
    combinations = _combinations(attributes)
    listed = mechanism != "additive" and rng.random() < 0.5
    if listed:
        combinations = rng.sample(combinations, rng.randint(1, min(8, len(combinations))))
        valued = lot["bundles"] = [{"levels": levels} for levels in combinations]
    else:
        valued = [level for each in attributes for level in each["levels"]]
    _put_values(rng, valued, top, increment)
    dearness = rng.choice([0.3, 0.6, 0.6, 1, 1, 2])
    costs = {}
    for number in range(1, rng.choice([0, 1, 1, *[2, 2, 3, 3, 4, 5] * 4]) + 1):
        if costs and rng.random() < 0.15:
            drawn = copy.deepcopy(rng.choice(list(costs.values())))
        else:
            by_bundle = (listed or mechanism == "bundle") and rng.random() < 0.5
            scale = round(top * dearness) * (len(attributes) if by_bundle and not listed else 1)
            drawn = _costs(rng, attributes, combinations if by_bundle else None, scale)
        costs[f"s{number}"] = drawn
    return scenario_of(lot, costs)


def from_the_paper(seed, mechanism, increment="2", size=4):
    """Section 5.2's distribution, with ``size`` suppliers, attributes and levels."""
    rng = random.Random(seed)

    def draw(alpha):
        weights = [rng.random() for _ in range(size)]
        return {
            f"a{a}": {
                f"k{k}": money(round(100 * amount * weight / sum(weights)))
                for k, amount in enumerate(sorted(rng.uniform(0, alpha * size) for _ in weights))
            }
            for a, weight in enumerate(weights)
        }

    attributes = [
        {"name": a, "optional": True, "levels": [{"name": k, "value": v} for k, v in each.items()]}
        for a, each in draw(40).items()
    ]
    lot = {"mechanism": mechanism, "increment": increment, "attributes": attributes}
    return scenario_of(lot, {f"s{number}": draw(30) for number in range(1, size + 1)})


def lopsided(seed, mechanism):
    """Two or three options, on which s1 has a wide margin, and an s2 that can make nothing."""
    rng = random.Random(seed)
    names = [f"a{a}" for a in range(rng.randint(2, 3))]
    attributes = [
        {"name": a, "optional": True, "levels": [{"name": "k", "value": rng.randint(50, 150)}]}
        for a in names
    ]
    if mechanism == "bundle":
        # Something to linger on. In an additive lot, R3 would hold the asks up for it.
        attributes[0]["levels"].append({"name": "worthless", "value": 0})
    lot = {"mechanism": mechanism, "increment": "2", "attributes": attributes}
    return scenario_of(lot, {"s1": {a: {"k": rng.randint(0, 30)} for a in names}, "s2": {}})


def misstated(rng, costs):
    """Other costs than these: all shifted, each shifted, some withheld, or all 0."""
    stated = copy.deepcopy(costs)
    if isinstance(stated, list):
        cells = [(each, "cost") for each in stated]
    else:
        cells = [(levels, level) for levels in stated.values() for level in levels]
    reach = rng.choice([2, 10, 40])
    shift, style = rng.randint(-reach, reach), rng.choice(["all", "all", "each", "hide", "zero"])
    for holder, key in cells:
        cents = int(Decimal(holder[key]) * 100)
        changed = {
            "all": cents + shift,
            "each": cents + rng.randint(-reach, reach),
            "hide": cents + rng.choice([0, 100_000]),
            "zero": 0,
        }
        holder[key] = money(max(0, changed[style]))
    return stated


def _combinations(attributes):
    choices = [
        [(each["name"], level["name"]) for level in each["levels"]] + [None] * each["optional"]
        for each in attributes
    ]
    return [dict(filter(None, pick)) for pick in itertools.product(*choices) if any(pick)]


def _put_values(rng, valued, top, increment):
    zeros, opened = rng.choice([0, 0, 0, 0.3, 0.3, 0.8]), rng.choice([0, 0, 0.5, 1])
    for each in valued:
        value = 0 if rng.random() < zeros else rng.randint(0, top)
        each["value"] = money(value)
        if rng.random() < opened:
            each["opening_price"] = money(value + rng.choice([0, increment, rng.randint(0, top)]))


def _costs(rng, attributes, combinations, scale):
    zeros, gaps = rng.choice([0, 0, 0, 0.3, 1]), rng.choice([0, 0, 0.2, 0.5])

    def cost():
        return money(0 if rng.random() < zeros * 0.9 else rng.randint(0, scale))

    if combinations is not None:
        return [{"levels": each, "cost": cost()} for each in combinations if rng.random() >= gaps]
    return {
        each["name"]: {level["name"]: cost() for level in each["levels"] if rng.random() >= gaps}
        for each in attributes
    }
