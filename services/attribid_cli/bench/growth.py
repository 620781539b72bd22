"""How the cost of a round grows: with the rounds before it, with size, and through the worker."""

import statistics
import time
import tracemalloc
from decimal import Decimal
from typing import Any

from attribid_cli.bench.rig import Json, Rig, costs_for, lot, spread
from attribid_client import CostBidder, Straightforward
from attribid_engine.wire import Auction
from attribid_lab import play
from attribid_schemas import CostFile, LotSpec
from attribid_store.database.tables import LotRow
from attribid_usecases.lots.locks import lock_lots
from attribid_usecases.rounds.closing import close_rounds


class Stepped:
    """An RFQ whose suppliers answer as bots do, one after another.

    This process closes its rounds, with the worker's own function, so that it can watch the memory.
    """

    def __init__(self, rig: Rig, lots: int = 1, suppliers: int = 4, **shape: Any) -> None:
        specs = [lot(n, **shape) for n in range(lots)]
        self._store, self._rfq = rig.store, rig.open(specs, suppliers, close_early=False)
        self._bots = []
        for seed, name in enumerate(rig.suppliers(suppliers)):
            file = CostFile(costs={spec["id"]: costs_for(spec, seed) for spec in specs})
            self._bots.append((rig.client(name), file, CostBidder(file)))

    def skip(self, rounds: int) -> None:
        """Let proxies play this many rounds of the first lot."""
        for client, file, _ in self._bots:
            client.set_proxy(self._rfq, "0", file.costs["0"])
        for start in range(0, rounds, 100):
            self._close(min(100, rounds - start))
        for client, _, _ in self._bots:
            client.withdraw_proxy(self._rfq, "0")

    def play(self) -> float:
        """Play one round, and return how long its views, its moves and its close took."""
        began = time.perf_counter()
        self._answer()
        self._close()
        return time.perf_counter() - began

    def peak_bytes(self) -> int:
        """The memory that closing one round takes."""
        self._answer()
        tracemalloc.start()
        self._close()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    def _answer(self) -> None:
        for client, _, strategy in self._bots:
            views = client.lots(self._rfq, awaited=True)
            if moves := {view.id: move for view in views if (move := strategy(view))}:
                results = client.submit_many(self._rfq, moves).results
                if not all(each.receipt for each in results):
                    raise RuntimeError("A move was refused.")

    def _close(self, rounds: int = 1) -> None:
        with self._store.work() as work:
            lots = lock_lots(work, LotRow.rfq_id == self._rfq)
            for _ in range(rounds):
                for each in lots:
                    each.row.closes_early = True
                close_rounds(work, [[lot] for lot in lots])
            if any(each.row.ended_at for each in lots):
                raise RuntimeError("A lot ended too soon to be measured.")


def late_round(rig: Rig) -> Json:
    """Compare two equal lots, one of which is thousands of rounds further on."""
    early, late = Stepped(rig), Stepped(rig)
    early.skip(9)
    late.skip(rig.sizes.late_round - 1)
    rig.settle()
    pairs = [(early.play(), late.play()) for _ in range(12 * rig.sizes.repeats)]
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
        for each in (small, large) * 2:
            each.play()
        pairs = [(small.play(), large.play()) for _ in range(2 * rig.sizes.repeats)]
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
        for supplier in keys:
            began, client = time.perf_counter(), rig.client(supplier)
            client.set_proxy(rfq, "0", costs[supplier])
        while client.rfq(rfq).status == "open":
            client.lots(rfq, awaited=True, wait=60)
        ours.append(time.perf_counter() - began)
        if client.lots(rfq)[0].round != rounds:
            raise RuntimeError("The worker's rounds are not the engine's.")
    ratio = statistics.median(a / b for a, b in zip(ours, engine, strict=True))
    details = {"rounds": rounds, "worker": spread(ours), "engine": spread(engine)}
    return {"proxy_vs_engine": round(ratio, 2), "proxies": details}
