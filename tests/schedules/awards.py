"""Judging the end of a schedule: the awards are the oracle's, and each is ordered once."""

from collections import Counter
from decimal import Decimal

from tests.awards.brute_force import BruteForce


def faults_of(evidence, replays):
    found = {
        lot: [(each.supplier, each.levels, each.quantity, each.price) for each in result.awards]
        for lot, result in evidence.results.items()
    }
    if "award_by_plan" in evidence.tender.rfq:
        yield from _plan_is_the_best(evidence, replays, found)
    else:
        for lot, replay in replays.items():
            expected = [] if replay.is_cancelled else replay.model.awards
            if found[lot] != expected:
                yield f"award: {lot} went to {found[lot]}, and the oracle has {expected}"
    awarded = [each["data"]["id"] for each in evidence.events if each["type"] == "lot.awarded"]
    if sorted(awarded) != [lot for lot, won in sorted(found.items()) if won]:
        yield f"award: the events announce awards of {awarded}"
    evidence.seen["lot awarded"] += len(awarded)
    yield from _each_award_is_ordered_once(evidence, found)


def _plan_is_the_best(evidence, replays, found):
    ends = [each["outcome"] for each in evidence.entries_of("plan_end")]
    evidence.seen.update(f"plan {each}" for each in ends)
    if ends.count("awarded") != any(found.values()):
        yield f"award: the plans ended as {ends}, and the awards are {found}"
    if "awarded" not in ends:
        return
    plan = evidence.entries_of("plan")[-1]
    tender = _tender(evidence, replays, bool(plan["rules"]))
    oracle = BruteForce(tender)
    allocation = {(lot, won[0]): int(won[2]) for lot in found for won in found[lot]}
    rules = [{"kind": "winners", "per_lot": False, "at_most": 1}] if plan["rules"] else []
    if allocation not in oracle.allocations or not all(oracle.keeps(r, allocation) for r in rules):
        yield f"award: the offers and the rules do not allow {allocation}"
    elif (oracle.coverage(allocation), oracle.cost(allocation)) != oracle.best(rules):
        yield f"award: {allocation} is not the best plan"
    elif any(won[3] != oracle.offers[lot, won[0]]["price"] for lot in found for won in found[lot]):
        yield f"award: {found} are not at their suppliers' last prices"


def _tender(evidence, replays, partial):
    out = {request.body[0].supplier for request in evidence.accepted("disqualify")}
    running = {lot: each.model for lot, each in replays.items() if not each.is_cancelled}
    offers = [
        {"lot": lot, "supplier": name, "price": offer.price, "value": offer.value}
        | ({"capacity": offer.units} if model.lot.get("split") else {})
        for lot, model in running.items()
        for name, offer in model.offers.items()
        if name not in out and offer.score >= 0
    ]
    return {
        "lots": [{"split": False, "price_basis": 1} | model.lot for model in running.values()],
        "offers": offers,
        "suppliers": [{"id": name} for name in evidence.tender.costs],
        "exchange_rates": {},
        "coverage": "lots",
        "partial": partial,
    }


def _each_award_is_ordered_once(evidence, found):
    decisions = [request.body[0].decision for request in evidence.accepted("release")]
    is_held = evidence.tender.rfq["hold_orders"] and "approved" not in decisions
    if decisions.count("approved") > 1:
        yield "order: the orders were released twice"
    expected = [] if is_held else [(w[0], lot, *w[2:]) for lot in found for w in found[lot]]
    lines = [
        (order["supplier"]["id"], line["lot"], Decimal(line["quantity"]), Decimal(line["price"]))
        for order in evidence.orders
        for line in order["lines"]
    ]
    if sorted(lines) != sorted(expected):
        yield f"order: the orders have {lines}, and the awards are {expected}"
    once = Counter({line[0] for line in expected})
    released = [each["data"] for each in evidence.events if each["type"] == "order.released"]
    if len(evidence.orders) != len(once) or Counter(each["supplier"] for each in released) != once:
        yield "order: a winner does not have exactly one order and one event for it"
    evidence.seen["order"] += len(evidence.orders)
    evidence.seen["order after a standstill"] += len(evidence.orders) * (
        "standstill_seconds" in evidence.tender.rfq
    )
