"""Seeded RFQs, each with lots of every kind."""

from dataclasses import dataclass, field

_KINDS = (
    {"mechanism": "additive"},
    {"mechanism": "additive"},
    {"mechanism": "additive", "max_rounds": 4},
    {"mechanism": "bundle"},
    {"mechanism": "bundle", "max_rounds": 6},
    {"mechanism": "sealed"},
)
_LEVELS = {"grade": ("a", "b"), "delivery": ("week", "month")}


@dataclass
class Tender:
    """An RFQ as it was planned, and what its buyer and its suppliers were told."""

    scenario: dict
    #: As (supplier, lot).
    proxies: list
    id: str | None = None
    receipts: list = field(default_factory=list)
    last_views: list = field(default_factory=list)

    @property
    def title(self):
        return self.scenario["rfq"]["title"]


def plan_tender(random, title, suppliers):
    lots = [_lot(random, f"lot-{n}") | kind for n, kind in enumerate(_KINDS)]
    # Rounds close on their last answer. A deadline within reach would drop a slow machine's bots.
    rfq = {"title": title, "currency": "EUR", "round_seconds": 86_400, "lots": lots}
    stated = [
        {
            "id": supplier,
            "name": supplier,
            "costs": {lot["id"]: _costs(random) for lot in lots if random.random() < 0.9},
        }
        for supplier in suppliers
    ]
    proxies = [(s["id"], lot) for s in stated for lot in s["costs"] if random.random() < 0.25]
    return Tender({"rfq": rfq, "suppliers": stated}, proxies)


def _lot(random, name):
    attributes = [
        {
            "name": attribute,
            "levels": [{"name": n, "value": random.randint(80, 120)} for n in names],
        }
        for attribute, names in _LEVELS.items()
    ]
    return {"id": name, "increment": random.choice([10, 15, 20]), "attributes": attributes}


def _costs(random):
    return {
        attribute: {level: random.randint(30, 90) for level in levels}
        for attribute, levels in _LEVELS.items()
    }
