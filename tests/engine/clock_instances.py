"""Seeded scenarios of one clock lot, drawn so that ties, zeros and gaps are common."""

import itertools
import random
from decimal import Decimal

from tests.engine.clock_oracle import MINOR_UNITS

RATES = {"GBP": "1.27", "JPY": "0.0067", "KWD": "3.251"}


def awkward_clock(seed, **fixed):
    rng = random.Random(seed)
    top = rng.choice([3, 10, 100, 10_000])
    lot = {"id": "lot", "mechanism": "clock", "attributes": _attributes(rng, top)}
    if rng.random() < 0.3:
        _list_bundles(rng, lot, top)
    if rng.random() < 0.5:
        steps = rng.randint(2, 5)
        lot |= {"split": True, "quantity": rng.choice([str(steps), f"0.{steps}"])}
        if rng.random() < 0.4:
            lot["max_share"] = rng.choice(["0.5", "0.6", "0.8"])
    else:
        lot["quantity"] = rng.choice(["1", "200", "2.5"])
    if rng.random() < 0.3:
        lot["increment"] = _amount(rng.choice([1, 2, top // 3, 3 * top]))
    if rng.random() < 0.7:
        lot["max_rounds"] = rng.choice([2, 2, 3, 4, 8, 30])
    suppliers = [_supplier(rng, f"s{n}", lot, top) for n in range(rng.randint(1, 4))]
    rfq = {"title": "Test", "currency": "USD", "exchange_rates": RATES, "lots": [lot | fixed]}
    return {"rfq": rfq, "suppliers": suppliers}


def _amount(units, currency="USD"):
    return str(Decimal(units).scaleb(-MINOR_UNITS[currency]))


def _attributes(rng, top):
    base = {"name": "as specified"}
    if rng.random() < 0.6:
        base["value"] = _amount(rng.randint(0, 2 * top))
    options = [
        {
            "name": f"a{a}",
            "optional": rng.random() < 0.5,
            "levels": [
                {"name": f"k{k}", "value": _amount(rng.randint(0, top))}
                for k in range(rng.randint(1, 3))
            ],
        }
        for a in range(rng.randint(0, 2))
    ]
    attributes = [{"name": "item", "levels": [base]}, *options]
    rng.shuffle(attributes)
    return attributes


def _list_bundles(rng, lot, top):
    for attribute in lot["attributes"]:
        attribute["levels"] = [{"name": level["name"]} for level in attribute["levels"]]
    choices = [
        [(each["name"], level["name"]) for level in each["levels"]]
        + [None] * each.get("optional", 0)
        for each in lot["attributes"]
    ]
    every = [dict(filter(None, picks)) for picks in itertools.product(*choices)]
    lot["bundles"] = [{"levels": each} for each in rng.sample(every, rng.randint(1, len(every)))]
    for bundle in lot["bundles"] if rng.random() < 0.8 else ():
        bundle["value"] = _amount(rng.randint(0, 3 * top))


def _supplier(rng, name, lot, top):
    supplier = {"id": name, "name": name}
    if rng.random() < 0.3:
        supplier["currency"] = rng.choice(list(RATES))
    if rng.random() < 0.3:
        by_percent = {"percent": rng.choice(["-10", "-2", "3.5", "50"])}
        supplier["adjustment"] = rng.choice(
            [by_percent, {"amount": _amount(rng.randint(-top, top))}]
        )
    if rng.random() < 0.6:
        supplier["markup"] = rng.choice(["0", "0.1", "1", "40"])
    if rng.random() < (0.6 if lot.get("split") else 0.1):
        supplier["capacity"] = {"lot": str(Decimal(lot["quantity"]) * rng.randint(1, 6) / 5)}
    currency = supplier.get("currency", "USD")
    scale = {"KWD": 3}.get(currency, 1)

    def cost(most):
        return _amount(rng.randint(0, most * scale), currency)

    if "bundles" in lot:
        offered = [each for each in lot["bundles"] if rng.random() < 0.8]
        costs = [{"levels": each["levels"], "cost": cost(2 * top)} for each in offered]
    else:
        costs = {
            each["name"]: {k["name"]: cost(top) for k in each["levels"] if rng.random() < 0.9}
            for each in lot["attributes"]
        }
    return supplier | {"costs": {"lot": costs}}
