"""The part of a record that 0.1.0 lacks: clock lots in step and awards by plan, in format 2."""

import json
from types import SimpleNamespace

from attribid_lab import simulate
from attribid_schemas import Scenario, limits
from tests.clock_lots import clock_scenario
from tests.plan_rfqs import plan_scenario, solved

RESULT = {"id", "status", "awards", "uncovered"}
SETTINGS = {"journal_format": 2, "round_seconds": limits.ROUND_SECONDS}
#: The second supplier's. They make it the cheapest for the gloves, although its quote is not.
VOLUME_TERMS = {
    "round": 1,
    "rebates": [{"from_spend": "1000", "percent": "2"}],
    "lots": {"gloves": {"tiers": [{"from": "150", "price": "4.80"}]}},
}


def results(lots):
    return [lot.model_dump(mode="json", include=RESULT) for lot in lots]


def award_the_cheapest_plan(buyer, rfq):
    plan = solved(SimpleNamespace(buyer=buyer, id=rfq))["best_per_line"]
    buyer.choose_plan(rfq, plan.id, "It is the cheapest")


def _open_clock(market):
    """Two lots in step, one of them split, in their first price round. One supplier has a proxy."""
    costs = {
        "ash": {"cost": "5.00", "capacity": {"masks": "120"}},
        "birch": "5.40",
        "cedar": "5.90",
    }
    document = clock_scenario(costs, lots=("gloves", "masks"), in_step=True, **SETTINGS)
    document["rfq"]["lots"][1]["split"] = True
    tender = market.open(document)
    for tender.lot in ("gloves", "masks"):
        for supplier in tender.suppliers:
            tender.answer(supplier)
    tender.after_round(1)
    market.buyer.pause(tender.id, reason="Checking a drawing")
    market.buyer.resume(tender.id)
    tender.suppliers[2].set_lowest_price(tender.id, "gloves", "5.90")
    tender.receipt = tender.answer(tender.suppliers[2])
    return tender


def _open_plan(market):
    """It is still in its bidding. Offers that await a plan would lapse as the record ages."""
    tender = market.open(plan_scenario(lot={"split": True}, **SETTINGS))
    tender.receipt = tender.suppliers[1].state_volume_terms(tender.id, VOLUME_TERMS)
    tender.answer(tender.suppliers[0])
    return tender


def _ended(tender, folder, name):
    """Store the journal, and the copy and the receipt of one supplier."""
    [supplier] = [each for each in tender.suppliers if each.id == tender.receipt.supplier]
    (folder / f"{name}.jsonl").write_bytes(tender.buyer.journal(tender.id))
    (folder / f"{name}-copy.jsonl").write_bytes(supplier.journal(tender.id))
    return {
        "rfq": tender.id,
        "receipt": tender.receipt.model_dump(mode="json"),
        "lots": results(tender.buyer.lots(tender.id)),
        "orders": [each.model_dump(mode="json") for each in tender.buyer.orders(tender.id)],
    }


def _running(tender, lots):
    files = [each.stated.cost_file() for each in tender.suppliers]
    return {
        "rfq": tender.id,
        "receipt": tender.receipt.model_dump(mode="json"),
        "bidders": [
            [each.key, file.model_dump(mode="json", exclude_none=True)]
            for each, file in zip(tender.suppliers, files, strict=True)
        ],
        "lots": lots,
    }


def record_additions(market, folder):
    clock, plan = _open_clock(market), _open_plan(market)
    for tender in (clock, plan):
        tender.run_bots()
        tender.ended()
    award_the_cheapest_plan(market.buyer, plan.id)
    ended = {"clock": _ended(clock, folder, "clock"), "plan": _ended(plan, folder, "plan")}

    running_clock, running_plan = _open_clock(market), _open_plan(market)
    simulated = results(simulate(Scenario.model_validate(running_clock.document)).lots)
    # The running plan must come to the award of its twin, which has other suppliers' ids.
    twin = json.dumps(ended["plan"]["lots"])
    for old, new in zip(plan.suppliers, running_plan.suppliers, strict=True):
        twin = twin.replace(old.id, new.id)
    running = {
        "clock": _running(running_clock, simulated),
        "plan": _running(running_plan, json.loads(twin)),
    }
    (folder / "additions.json").write_text(json.dumps({"ended": ended, "running": running}) + "\n")
