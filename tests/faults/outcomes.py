"""The awards that the counted bids call for, by the oracles of tests/engine and tests/awards.

Nothing here uses the product's code. Where offers tie, any of the best outcomes is right.
"""

from fractions import Fraction

from tests.awards.brute_force import BruteForce
from tests.engine import clock_oracle, oracle
from tests.faults.timeline import rounds_of


def awards_unlike_the_oracle(record):
    by_plan = "award_by_plan" in record.tender.rfq
    for lot in record.lots:
        spec, chain = record.tender.specs[lot.id], record.chain(lot.id)
        if any(entry["type"] == "cancel" for entry in chain):
            is_right = lot.status == "cancelled" and not lot.awards
        elif spec["mechanism"] != "clock":
            is_right = _fits_papers_lot(spec, rounds_of(chain), record.rounds[lot.id], lot.awards)
        else:
            is_right = by_plan or _fits_clock_lot(
                _Offers(record.tender.rfq, spec, chain), lot.awards
            )
        if not is_right:
            yield f"{lot.id} ended as {lot.status}, with {lot.awards}"


def plans_unlike_the_oracle(record):
    solved = [each for each in record.plans if each.state == "solved"]
    if not solved:
        return
    markets = {
        lot: _Offers(record.tender.rfq, spec, record.chain(lot))
        for lot, spec in record.tender.specs.items()
    }
    cancelled = {entry["lot"] for entry in record.entries("cancel")}
    struck = {each["supplier"] for each in record.entries("disqualify")}
    struck |= {e["subject"] for e in record.entries("note") if e["action"] == "disqualified"}
    markets = {lot: market for lot, market in markets.items() if lot not in cancelled}
    tender = _tender(record.tender.rfq, markets, struck)
    for plan in solved:
        brute_force = BruteForce(tender | {"partial": plan.partial})
        rules = [rule.model_dump(exclude_none=True) for rule in plan.rules]
        shares = {(each.lot, each.supplier): Fraction(each.quantity) for each in plan.plan.awards}
        if not (
            shares in brute_force.allocations
            and all(brute_force.keeps(rule, shares) for rule in rules)
            and (brute_force.coverage(shares), brute_force.cost(shares)) == brute_force.best(rules)
        ):
            yield f"the plan {plan.name!r} is not the best under its rules"
        if plan.id == record.tender.chosen_plan:
            awards = [(lot.id, each) for lot in record.lots for each in lot.awards]
            if shares != {(lot, each.supplier): each.quantity for lot, each in awards}:
                yield "the lots did not get the chosen plan"
            elif not all(markets[lot].is_standing(award) for lot, award in awards):
                yield "a winner is not paid the price of its best standing offer"


def _prices(spec, move):
    """Each combination that the move offers, with its value and its price."""
    costs = [each | {"cost": each["price"]} for each in move["bundles"]] or move["prices"]
    return [
        (levels, value, cost - Fraction(move["discount"]))
        for levels, value in oracle.accepted(spec)
        if (cost := oracle.cost_of(costs, levels)) is not None
    ]


def _fits_papers_lot(spec, rounds, shown, awards):
    """The best bid since the last restart wins, unless a final offer or a sealed round follows."""
    offers, sealed = [], None
    for each, record in zip(rounds, shown, strict=True):
        made = [
            (value - price, supplier, levels)
            for supplier, move in each.counted.items()
            for levels, value, price in _prices(spec, move)
        ]
        if not each.has_closed or record.phase == "final_offer":
            offers = made
        elif record.phase == "sealed":
            sealed = made
        else:
            offers += made
    if sealed is not None and offers:
        leader, standing = shown[-2].leader, max(score for score, _, _ in offers)
        offers = [each for each in offers if each[:2] == (standing, leader)]
    everything = offers + (sealed or [])
    best = max((score for score, _, _ in everything), default=-1)
    if best < 0 or len(awards) != 1:
        return best < 0 and not awards
    [award] = awards
    payoff = best
    if sealed is not None:
        rivals = [each for each in sealed if each[1] != award.supplier]
        payoff = max([0, *(score for score, _, _ in offers + rivals)])
    is_best = (best, award.supplier, award.levels) in everything
    return is_best and award.price == oracle.value_of(spec, award.levels) - payoff


class _Offers(clock_oracle.Market):
    """A clock lot in which each supplier's cost is the lowest price that it agreed to."""

    def __init__(self, rfq, spec, chain):
        self._quotes, lowest = {}, {}
        for each in rounds_of(chain):
            for entry in each.others:
                if entry["type"] == "disqualify" or entry.get("standing"):
                    lowest.pop(entry["supplier"], None)
            for supplier, move in each.counted.items():
                if move["kind"] == "bid":
                    # Of equally good combinations, the one with the levels that are listed first.
                    levels, _, price = max(_prices(spec, move), key=lambda each: each[1] - each[2])
                    self._quotes[supplier], lowest[supplier] = (
                        price,
                        {"levels": levels, "cost": price},
                    )
                elif move["kind"] != "leave":
                    lowest[supplier] = lowest[supplier] | {"cost": Fraction(move["price"])}
        self.standing = lowest
        suppliers = [{"id": name, "costs": {spec["id"]: [own]}} for name, own in lowest.items()]
        super().__init__({"rfq": rfq | {"lots": [spec]}, "suppliers": suppliers})

    def quote(self, name, levels):
        return self._quotes[name]

    def is_standing(self, award):
        return self.standing.get(award.supplier) == {"levels": award.levels, "cost": award.price}


def _fits_clock_lot(market, awards):
    if any(market.standing.get(each.supplier, {}).get("levels") != each.levels for each in awards):
        return False
    steps = [int(Fraction(each.quantity) / market.step) for each in awards]
    surplus = sum(n * market.surpluses[a.supplier] for n, a in zip(steps, awards, strict=True))
    return surplus == market.best(market.steps)[0] and all(
        n <= market.suppliers[each.supplier].capacity
        and each.price == market.price(each.supplier, each.levels, n)
        for n, each in zip(steps, awards, strict=True)
    )


def _tender(rfq, markets, disqualified):
    return {
        "coverage": "lots",
        "exchange_rates": {},
        "lots": [
            {"quantity": "1", "split": False, "price_basis": 1} | m.lot for m in markets.values()
        ],
        "suppliers": [
            {"id": name, "fixed_cost": cost}
            for name, cost in rfq["award_by_plan"]["fixed_costs"].items()
        ],
        "offers": [
            {
                "lot": lot,
                "supplier": name,
                "price": offer["cost"],
                "value": market.value(offer["levels"]),
                "capacity": market.suppliers[name].capacity * market.step,
            }
            for lot, market in markets.items()
            for name, offer in market.standing.items()
            if market.surpluses[name] >= 0 and name not in disqualified
        ],
    }
