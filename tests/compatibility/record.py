"""Records a release: `python -m tests.compatibility.record FOLDER`. A recorded one never changes.

The keys in its files belong to the throw-away installation that is made here, and to no other.
"""

import json
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from attribid_cli.launcher import LocalStack
from attribid_lab import simulate
from attribid_schemas import Scenario, limits
from tests.compatibility.additions import record_additions
from tests.compatibility.surface import openapi, surface
from tests.market import Market, attribid, scenario


def running_scenario(**settings):
    """One lot of each kind, all with the paper's suppliers."""
    document = scenario(round_seconds=limits.ROUND_SECONDS, answer_seconds=1, **settings)
    car = document["rfq"]["lots"][0]
    ranged = json.loads(json.dumps(car))
    ranged["attributes"][1]["levels"][0]["value_range"] = {"low": "40", "high": "120"}
    document["rfq"]["lots"] = [
        car,
        car | {"id": "bundle", "mechanism": "bundle"},
        car | {"id": "sealed", "mechanism": "sealed"},
        car | {"id": "short", "max_rounds": 5},
        ranged | {"id": "ranges", "mechanism": "bundle"},
    ]
    for supplier in document["suppliers"]:
        supplier["costs"] = {lot["id"]: supplier["costs"]["car"] for lot in document["rfq"]["lots"]}
    return document


def record_auctions(market, folder):
    approver = market.buyer_client(market.buyer.create_key("Finance", "approver").api_key)
    ended = market.open(scenario(requires_approval=True))
    s1 = ended.suppliers[0]
    ended.bid(s1, round=1, prices={"speed": {"fast": "11"}})
    market.buyer.pause(ended.id, reason="A digit short?")
    market.buyer.void(ended.id, "car", s1.id, 1, "Yes")
    market.buyer.resume(ended.id)
    market.buyer.extend(ended.id, 60)
    receipt = ended.answer(s1)
    ended.run_bots()
    approver.approve(ended.id)
    (folder / "journal.jsonl").write_bytes(market.buyer.journal(ended.id))
    (folder / "receipt.json").write_text(receipt.model_dump_json() + "\n")

    running = market.open(running_scenario(journal_format=2))
    market.buyer.attach(running.id, "drawing.txt", b"Four wheels")
    running.suppliers[2].set_proxy(running.id, "car", running.suppliers[2].costs["car"])
    for running.lot in ("car", "bundle", "short", "ranges"):
        for _ in range(2):
            running.play_round()
    running.lot = "sealed"
    running.answer(running.suppliers[0])
    lots = simulate(Scenario.model_validate(running.document)).lots
    return {
        "ended": ended.id,
        "order": market.buyer.orders(ended.id)[0].model_dump(mode="json"),
        "running": running.id,
        "bidders": [
            [each.key, s["costs"]]
            for each, s in zip(running.suppliers, running.document["suppliers"], strict=True)
        ],
        "outcomes": {lot.id: [lot.winner, str(lot.price), len(lot.rounds)] for lot in lots},
    }


def record_mechanisms(market, folder):
    """A journal with a lot of each kind, played to its end, and what each lot came to."""
    document = running_scenario()
    dear = json.loads(json.dumps(document["rfq"]["lots"][0] | {"id": "final-offer"}))
    document["rfq"]["lots"].append(dear)
    for attribute in dear["attributes"]:
        for level in attribute["levels"]:
            level["opening_price"] = "400"
    lone = document["suppliers"][1]["costs"]
    lone["final-offer"] = lone["car"]
    tender = market.open(document)
    tender.run_bots()
    tender.ended()
    (folder / "mechanisms.jsonl").write_bytes(market.buyer.journal(tender.id))
    outcomes = {
        lot.id: [lot.winner, str(lot.price), market.buyer.rounds(tender.id, lot.id)[-1].phase]
        for lot in market.buyer.lots(tender.id)
    }
    (folder / "mechanisms.json").write_text(json.dumps(outcomes) + "\n")


def record(folder):
    folder.mkdir()
    for service in ("rfq", "intake"):
        (folder / f"{service}.openapi.json").write_text(json.dumps(openapi(service)) + "\n")
    (folder / "names.txt").write_text("\n".join(surface()) + "\n")
    with tempfile.TemporaryDirectory() as scratch:
        data = Path(scratch) / "data"
        with LocalStack(data) as stack, closing(Market(stack)) as market:
            record_mechanisms(market, folder)
            record_additions(market, folder)
            (folder / "expected.json").write_text(
                json.dumps(record_auctions(market, folder)) + "\n"
            )
            attribid("backup", folder / "backup.zip", "--data-dir", data).check_returncode()


if __name__ == "__main__":
    record(Path(sys.argv[1]))
