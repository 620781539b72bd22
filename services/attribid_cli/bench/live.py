"""A whole tender, played by `attribid bot` through the services, against `attribid simulate`."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

import psutil

from attribid_cli.bench.rig import Json, Rig, costs_for, lot, spread
from attribid_lab import simulate
from attribid_schemas import Report, Scenario

_BOTS = 5
_PATIENCE_SECONDS = 600
_MOVES = "SELECT count(*) FROM bids JOIN lots ON lots.pk = lot_pk WHERE rfq_id = %s"


def measure(rig: Rig) -> Json:
    """Time both in turn, without their start-up. They must reach the same awards."""
    specs = [lot(n, increment="10") for n in range(rig.sizes.live_lots)]
    suppliers = [
        {
            "id": name,
            "name": name,
            "costs": {spec["id"]: costs_for(spec, n * _BOTS + at) for n, spec in enumerate(specs)},
        }
        for at, name in enumerate(rig.suppliers(_BOTS))
    ]
    scenario = Scenario.model_validate(
        {"rfq": {"title": "Bench", "currency": "EUR", "lots": specs}, "suppliers": suppliers}
    )
    ours, engine, spent, moves = [], [], Counter[str](), 0
    for _ in range(min(3, rig.sizes.repeats)):
        rig.settle()
        began = time.perf_counter()
        report = simulate(scenario)
        engine.append(time.perf_counter() - began)
        rfq = rig.open(specs, _BOTS)
        ours.append(_play(rig, rfq, scenario, spent))
        _require_same_awards(rig, rfq, report)
        moves += rig.sql.execute(_MOVES, [rfq]).fetchall()[0][0]
    details = {
        "lots": len(specs),
        "rounds": sum(len(each.rounds) for each in report.lots),
        "moves": moves // len(ours),
        "live": spread(ours),
        "simulate": spread(engine),
        "microseconds_each_move": {name: round(us / moves) for name, us in spent.items()},
    }
    ratio = statistics.median(a / b for a, b in zip(ours, engine, strict=True))
    return {"live_vs_engine": round(ratio, 2), "live": details}


def _play(rig: Rig, rfq: str, scenario: Scenario, spent: Counter[str]) -> float:
    """Start the bots while the RFQ is paused, and return the seconds from there to its end."""
    rig.buyer.pause(rfq)
    with tempfile.TemporaryDirectory() as folder, ExitStack() as running:
        bots = []
        for supplier, key in zip(scenario.suppliers, rig.suppliers(_BOTS).values(), strict=True):
            costs = Path(folder, f"{supplier.id}.json")
            costs.write_text(supplier.cost_file().model_dump_json())
            options = ["--costs", str(costs), "--url", rig.stack.intake_url, "--rfq", rfq]
            bot = subprocess.Popen(
                [sys.executable, "-m", "attribid_cli", "bot", *options],
                env=os.environ | {"ATTRIBID_API_KEY": key},
                stderr=running.enter_context(costs.with_suffix(".log").open("wb")),
            )
            bots.append(running.enter_context(bot))
            running.callback(bot.kill)
        while rig.waiting_requests() < _BOTS:
            if any(bot.poll() is not None for bot in bots):
                raise RuntimeError("A bot stopped before the RFQ began.")
            time.sleep(0.1)
        start_up = sum(sum(psutil.Process(bot.pid).cpu_times()[:2]) for bot in bots)
        start_up += sum(os.times()[2:4])
        with rig.processor_time(spent):
            began = time.time()
            rig.buyer.resume(rfq)
            if any(bot.wait(_PATIENCE_SECONDS) for bot in bots):
                raise RuntimeError("A bot failed.")
        spent["bots"] += round((sum(os.times()[2:4]) - start_up) * 1e6)
    [(ended,)] = rig.sql.execute("SELECT ended_at FROM rfqs WHERE id = %s", [rfq]).fetchall()
    return float(ended.timestamp() - began)


def _require_same_awards(rig: Rig, rfq: str, report: Report) -> None:
    if [each.awards for each in rig.buyer.lots(rfq)] != [each.awards for each in report.lots]:
        raise RuntimeError("The live awards are not those of the simulation.")
