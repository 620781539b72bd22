"""Seeded RFQs of four kinds, and what their buyer and their suppliers were told."""

from dataclasses import dataclass, field
from datetime import datetime

#: In the first kind every round waits for every bot, however slow the machine is.
PATIENT, HURRIED, IN_STEP, BY_PLAN = KINDS = "patient", "hurried", "in step", "by plan"

_PAPERS_LOTS = (
    {"mechanism": "additive"},
    {"mechanism": "additive", "max_rounds": 4},
    {"mechanism": "bundle", "max_rounds": 6},
    {"mechanism": "sealed"},
)
_CLOCK_LOTS = (
    {"mechanism": "clock"},
    {"mechanism": "clock", "max_rounds": 4},
    {"mechanism": "clock", "quantity": "3", "split": True, "max_share": "0.7"},
)
_LEVELS = {"grade": ("a", "b"), "delivery": ("week", "month")}
_SHORT_ROUND_SECONDS = 3
_LAPSE_SHARE = 0.06


@dataclass
class Control:
    """One request of the buyer's. Its reason is unique, and so finds it in the journal."""

    kind: str
    reason: str
    sent_at: datetime
    #: None if it was refused.
    acknowledged_at: datetime | None = None
    #: The lots that the answer named.
    lots: list = field(default_factory=list)


@dataclass
class Tender:
    kind: str
    scenario: dict
    #: As (supplier, lot).
    proxies: list
    #: By (supplier, lot, round): "silent", or the seconds after the deadline at which it answers.
    lapses: dict
    id: str | None = None
    receipts: list = field(default_factory=list)
    last_views: list = field(default_factory=list)
    controls: list = field(default_factory=list)
    #: The acknowledged answers to questions, as (lot, number).
    answers: list = field(default_factory=list)
    chosen_plan: str | None = None

    @property
    def rfq(self):
        return self.scenario["rfq"]

    @property
    def specs(self):
        return {lot["id"]: lot for lot in self.rfq["lots"]}


def plan_tender(random, kind, title, suppliers):
    shapes = _CLOCK_LOTS if kind in (IN_STEP, BY_PLAN) else _PAPERS_LOTS
    lots = [_lot(random, f"lot-{n}") | shape for n, shape in enumerate(shapes)]
    if shapes is _PAPERS_LOTS:
        lots.append(_with_ranges(_lot(random, "ranges")))
    rfq = {"title": title, "currency": "USD", "lots": lots, "answer_seconds": _SHORT_ROUND_SECONDS}
    rfq["round_seconds"] = 86_400 if kind == PATIENT else _SHORT_ROUND_SECONDS
    if kind == BY_PLAN:
        fixed_costs = {supplier: random.randint(0, 30) for supplier in suppliers}
        rfq["award_by_plan"] = {"offers_binding_seconds": 86_400, "fixed_costs": fixed_costs}
    elif kind == IN_STEP:
        rfq["grace_seconds"] = random.choice([0, 0, 1])
    stated = [
        {
            "id": supplier,
            "name": supplier,
            "costs": {lot["id"]: _costs(random) for lot in lots if random.random() < 0.9},
        }
        for supplier in suppliers
    ]
    proxies = [(s["id"], lot) for s in stated for lot in s["costs"] if random.random() < 0.2]
    lapses = {} if kind == PATIENT else _lapses(random, suppliers, lots, proxies)
    return Tender(kind, {"rfq": rfq, "suppliers": stated}, proxies, lapses)


def _lapses(random, suppliers, lots, proxies):
    """Some answers never come, and some race the deadline. One of round 1 is sure to be late."""
    own = [(s, lot["id"]) for s in suppliers for lot in lots if (s, lot["id"]) not in proxies]
    lapses = {
        (*each, number): random.choice(["silent", random.uniform(-0.03, 0.1)])
        for each in own
        for number in range(2, 12)
        if random.random() < _LAPSE_SHARE
    }
    return lapses | {(*each, 1): 0.02 for each in own[-1:]}


def _lot(random, name):
    attributes = [
        {
            "name": attribute,
            "levels": [{"name": n, "value": random.randint(80, 120)} for n in names],
        }
        for attribute, names in _LEVELS.items()
    ]
    return {"id": name, "increment": random.choice([15, 20, 25]), "attributes": attributes}


def _with_ranges(lot):
    """Each `value` stays, as the buyer's guess. The buyer answers by it, and so do the defaults."""
    for level in (level for attribute in lot["attributes"] for level in attribute["levels"]):
        level["value_range"] = {"low": level["value"] - 10, "high": level["value"] + 15}
    return lot | {"mechanism": "bundle", "max_rounds": 5}


def _costs(random):
    return {
        attribute: {level: random.randint(30, 90) for level in levels}
        for attribute, levels in _LEVELS.items()
    }
