"""Tiny seeded tenders, as plain data. Prices are whole and coarse, so ties are common."""

from dataclasses import dataclass
from datetime import timedelta

SUPPLIERS = "ash", "birch", "cedar"
ROUND_SECONDS = 60
_KINDS = ["additive", "bundle", "sealed", "clock", "ranges"]


@dataclass
class Tender:
    rfq: dict
    #: By supplier and lot. A supplier that the RFQ does not list may be invited later.
    costs: dict
    capacities: dict

    @property
    def lots(self):
        return {lot["id"]: lot for lot in self.rfq["lots"]}

    @property
    def in_step(self):
        return self.rfq["in_step"]


def draw_tender(random, now):
    by_plan = random.random() < 0.05
    count = random.choices([1, 2, 3], [22, 17, 1])[0]
    kinds = ["clock" if by_plan else random.choice(_KINDS) for _ in range(count)]
    lots = [_lot(random, f"lot{number}", kind) for number, kind in enumerate(kinds, 1)]
    rfq = {
        "title": "A simulated tender",
        "currency": "EUR",
        "price_decimals": 0,
        "round_seconds": ROUND_SECONDS,
        "close_early": random.random() < 0.9,
        "grace_seconds": random.choice([0, 0, 0, 20]),
        "in_step": count > 1 and "ranges" not in kinds and random.random() < 0.7,
        "journal_format": 2 if by_plan else random.choice([1, 2]),
        "hold_orders": random.random() < 0.2,
        "suppliers": random.sample(SUPPLIERS, random.choice([2, 2, 3])),
        "lots": lots,
    }
    if by_plan:
        rfq |= {"award_by_plan": {"offers_binding_seconds": 3600}, "in_step": True}
    if random.random() < 0.1:
        rfq["standstill_seconds"] = 120
    if random.random() < 0.05:
        rfq["opens_at"] = (now + timedelta(seconds=30)).isoformat()
    costs = {name: {lot["id"]: _costs(random, lot) for lot in lots} for name in SUPPLIERS}
    return Tender(rfq, costs, {name: random.randint(1, 3) for name in SUPPLIERS})


def kind_of(lot):
    has_ranges = "value_range" in lot["attributes"][0]["levels"][0]
    return "ranges" if has_ranges else lot["mechanism"]


def _lot(random, name, kind):
    names = ["grade", "speed"][: 1 + (kind != "ranges" and random.random() < 0.3)]
    attributes = [
        {"name": each, "levels": [_level(random, level, kind) for level in ("low", "high")]}
        for each in names
    ]
    lot = {"id": name, "mechanism": kind, "attributes": attributes, "quantity": "3"}
    if kind in ("bundle", "ranges"):
        lot |= {"mechanism": "bundle", "attributes": attributes[:1]}
    if kind != "sealed":
        lot |= {"increment": "20", "max_rounds": random.choice([2, 2, 2, 3, 3, 3, 4, 6])}
    if kind == "clock" and random.random() < 0.3:
        lot["split"] = True
    return lot


def _level(random, name, kind):
    value = random.randrange(80, 130, 10)
    level = {"name": name, "value": str(value)}
    if kind == "ranges":
        level["value_range"] = {"low": str(value - 20), "high": str(value + 20)}
    if kind not in ("sealed", "clock"):
        level["opening_price"] = str(
            value + (20 if kind == "ranges" else random.choice([0, 10, 30]))
        )
    return level


def _costs(random, lot):
    return {
        each["name"]: {
            level["name"]: str(random.randrange(50, 130, 10)) for level in each["levels"]
        }
        for each in lot["attributes"]
    }
