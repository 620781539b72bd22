"""How the cost of a round grows: with the rounds before it, with size, and through the worker."""

import statistics
import time
import tracemalloc
from decimal import Decimal
from typing import Any

from attribid_cli.bench.rig import Json, Rig, costs_for, lot, spread
from attribid_client import Straightforward, SupplierClient
from attribid_engine.wire import Auction
from attribid_intake.proxies.actions import put as set_proxy
from attribid_lab import play
from attribid_schemas import LotSpec, ProxyRequest
from attribid_store.database.tables import LotRow
from attribid_usecases.lots.locks import lock_lots
from attribid_usecases.rounds.closing import close_rounds


class Stepped:
    """An RFQ of proxies, whose rounds this process closes with the worker's own function."""

    def __init__(self, rig: Rig, lots: int = 1, suppliers: int = 4, **shape: Any) -> None:
        specs = [lot(n, **shape) for n in range(lots)]
        self._store, self._rfq = rig.store, rig.open(specs, suppliers, close_early=False)
        with rig.store.work() as work:
            for spec in specs:
                for seed, supplier in enumerate(rig.suppliers(suppliers)):
                    request = ProxyRequest(costs=costs_for(spec, seed))
                    set_proxy(work, supplier, self._rfq, spec["id"], request)

    def close(self, rounds: int = 1) -> float:
        """Close this many rounds in one transaction, and return how long that took."""
        began = time.perf_counter()
        with self._store.work() as work:
            lots = lock_lots(work, LotRow.rfq_id == self._rfq)
            for _ in range(rounds):
                for each in lots:
                    if each.row.ended_at:
                        raise RuntimeError("The lot ended too soon to be measured.")
                    each.row.closes_early = True
                close_rounds(work, [[lot] for lot in lots])
        return time.perf_counter() - began

    def peak_bytes(self) -> int:
        """The memory that closing one round takes."""
        tracemalloc.start()
        self.close()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak


def late_round(rig: Rig) -> Json:
    """Compare two equal lots, one of which is thousands of rounds further on."""
    early, late = Stepped(rig), Stepped(rig)
    early.close(9)
    for rounds in [100] * (rig.sizes.late_round // 100 - 1) + [99]:
        late.close(rounds)
    rig.settle()
    pairs = [(early.close(), late.close()) for _ in range(12 * rig.sizes.repeats)]
    firsts, lasts = zip(*pairs, strict=True)
    ratio = statistics.median(lasts) / statistics.median(firsts)
    details = {"from_round": rig.sizes.late_round, "early": spread(firsts), "late": spread(lasts)}
    return {"late_round_vs_early": round(ratio, 2), "late_round": details}


def tenfold(rig: Rig) -> Json:
    """Time and memory for a round, at one size and at ten times that."""
    bundled: Json = {"mechanism": "bundle", "levels": 10}
    shapes: dict[str, tuple[Json, Json]] = {
        "suppliers": ({"suppliers": 10}, {"suppliers": 100}),
        "levels": ({"levels": 10}, {"levels": 100}),
        "bundles": (bundled | {"attributes": 3}, bundled | {"attributes": 4}),
        "lots": ({"lots": 10}, {"lots": 100}),
    }
    details = {}
    for name, sizes in shapes.items():
        small, large = (Stepped(rig, **shape) for shape in sizes)
        small.close(2)
        large.close(2)
        pairs = [(small.close(), large.close()) for _ in range(2 * rig.sizes.repeats)]
        smalls, larges = zip(*pairs, strict=True)
        details[name] = {
            "time": round(statistics.median(larges) / statistics.median(smalls), 2),
            "memory": round(large.peak_bytes() / small.peak_bytes(), 2),
            "large": spread(larges),
        }
    worst = max(each[kind] for each in details.values() for kind in ("time", "memory"))
    return {"tenfold_cost": worst, "tenfold": details}


def proxies(rig: Rig) -> Json:
    """Time an auction of proxies through the worker, and the same rounds on the engine alone."""
    spec = lot(0, increment=str(Decimal(200) / rig.sizes.late_round))
    keys, auction = rig.suppliers(4), Auction(LotSpec.model_validate(spec), "EUR")
    costs = {supplier: costs_for(spec, seed) for seed, supplier in enumerate(keys)}
    ours, engine = [], []
    for _ in range(min(3, rig.sizes.repeats)):
        rig.settle()
        began = time.perf_counter()
        rounds = sum(1 for _ in play(auction, {s: Straightforward(c) for s, c in costs.items()}))
        engine.append(time.perf_counter() - began)
        rfq = rig.open([spec], len(keys))
        for supplier, key in keys.items():
            with SupplierClient(rig.stack.intake_url, key) as client:
                began = time.perf_counter()
                client.set_proxy(rfq, "0", costs[supplier])
        with SupplierClient(rig.stack.intake_url, key) as client:
            while (view := client.lot(rfq, "0", after_round=rounds, wait=60)).status == "open":
                pass
        ours.append(time.perf_counter() - began)
        if view.round != rounds:
            raise RuntimeError("The worker's rounds are not the engine's.")
    ratio = statistics.median(a / b for a, b in zip(ours, engine, strict=True))
    details = {"rounds": rounds, "worker": spread(ours), "engine": spread(engine)}
    return {"proxy_vs_engine": round(ratio, 2), "proxies": details}
