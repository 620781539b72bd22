"""The stack under test, and RFQs to run on it."""

import itertools
import random
import re
import socket
import statistics
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import psutil
import psycopg

from attribid_cli.launcher import Child, LocalStack
from attribid_cli.launcher.ports import LOOPBACK, free_port
from attribid_client import BuyerClient, SupplierClient
from attribid_schemas.scenarios import CostFile, LotCosts
from attribid_store.settings import Settings
from attribid_store.unit_of_work import Store

Json = dict[str, Any]


@dataclass(frozen=True)
class Sizes:
    """How much to measure."""

    repeats: int
    load_seconds: int
    turnarounds: int
    due_lots: int
    late_round: int
    waiters: int
    page_lots: int = 500
    live_lots: int = 100


FULL = Sizes(
    repeats=5, load_seconds=3, turnarounds=200, due_lots=2000, late_round=2000, waiters=2000
)
QUICK = Sizes(
    repeats=1,
    load_seconds=1,
    turnarounds=20,
    due_lots=200,
    late_round=200,
    waiters=200,
    page_lots=50,
    live_lots=10,
)


def spread(samples: Sequence[float]) -> Json:
    """The median and the 99th percentile of these seconds, in milliseconds."""
    p99 = sorted(samples)[min(len(samples) - 1, int(0.99 * len(samples)))]
    return {
        "median_ms": round(statistics.median(samples) * 1000, 2),
        "p99_ms": round(p99 * 1000, 2),
    }


def lot(name: object, levels: int = 3, attributes: int = 3, **fields: Any) -> Json:
    """A lot in which every level is worth about 100."""
    valued = [{"name": f"k{k}", "value": 100 + k % 7} for k in range(levels)]
    listed = [{"name": f"a{a}", "levels": valued} for a in range(attributes)]
    return {"id": str(name), "increment": "0.05", "attributes": listed, **fields}


def costs_for(spec: Json, seed: int) -> LotCosts:
    """Costs of about a tenth of the values, so that the bidding goes on for thousands of rounds."""
    rng = random.Random(seed)
    drawn = {
        a["name"]: {k["name"]: rng.randint(8, 12) for k in a["levels"]} for a in spec["attributes"]
    }
    return CostFile.model_validate({"costs": {"lot": drawn}}).costs["lot"]


def first_suppliers(
    keys: dict[str, str], count: int, register: Callable[[str], str]
) -> dict[str, str]:
    """The keys of this many suppliers by id. Any that are missing are registered, and added."""
    for name in (f"s{n}" for n in range(len(keys), count)):
        keys[name] = register(name)
    return dict(itertools.islice(keys.items(), count))


class Rig:
    """A buyer, its suppliers, and direct connections to the database."""

    def __init__(self, stack: LocalStack, sizes: Sizes) -> None:
        self.stack, self.sizes = stack, sizes
        self.buyer = BuyerClient(stack.rfq_url, stack.buyer_key)
        self.store = Store(Settings.from_env(stack.env))
        self.sql = psycopg.connect(stack.database_url, autocommit=True)
        self._keys: dict[str, str] = {}
        self._clients: dict[str, SupplierClient] = {}

    def close(self) -> None:
        """Drop the connections."""
        for client in (self.buyer, *self._clients.values()):
            client.close()
        self.store.close()
        self.sql.close()

    def suppliers(self, count: int) -> dict[str, str]:
        """Register this many suppliers, and return their keys by id."""
        return first_suppliers(
            self._keys, count, lambda name: self.buyer.create_supplier(name, name).api_key
        )

    def client(self, supplier: str) -> SupplierClient:
        """The client of a supplier that is registered."""
        if supplier not in self._clients:
            self._clients[supplier] = SupplierClient(self.stack.intake_url, self._keys[supplier])
        return self._clients[supplier]

    def open(self, lots: Sequence[Json], suppliers: int, **fields: Any) -> str:
        """Open an RFQ whose rounds last an hour, and return its id."""
        body = {"title": "Bench", "currency": "EUR", "round_seconds": 3600, "lots": lots, **fields}
        rfq = self.buyer.create_rfq(body | {"suppliers": list(self.suppliers(suppliers))})
        return self.buyer.open_rfq(rfq.id).id

    def settle(self) -> None:
        """Wait until the worker has sent the last case's events, which would slow the next case."""
        while self.sql.execute("SELECT FROM counters HAVING max(count) > min(count)").rowcount:
            self.sql.execute("SELECT pg_sleep(0.1)")

    def start_server(self, name: str) -> str:
        """Start one of the baselines' servers, and return its URL."""
        port = free_port(LOOPBACK)
        argv = [sys.executable, "-m", "attribid_cli.bench.baselines", name, str(port)]
        self.stack.supervisor.start(Child(name, argv, env=self.stack.env))

        def listens() -> bool:
            with socket.socket() as probe:
                return probe.connect_ex((LOOPBACK, port)) == 0

        self.stack.supervisor.wait_until(name, listens)
        return f"http://{LOOPBACK}:{port}"

    def waiting_requests(self) -> float:
        """How many long polls the intake service holds."""
        metrics = self.buyer.http.get(self.stack.intake_url + "/metrics").text
        return float(re.findall(r"^attribid_waiting_requests (\S+)", metrics, re.MULTILINE)[0])

    @contextmanager
    def processor_time(self, microseconds: Counter[str]) -> Iterator[None]:
        """Add to the counter the processor time that each process uses during the block."""

        def so_far() -> dict[str, int]:
            used = self.cpu_seconds("intake", "worker", "postgres", "redis")
            used = {"benchmark": time.process_time()} | used
            return {name: round(seconds * 1e6) for name, seconds in used.items()}

        microseconds.subtract(so_far())
        yield
        microseconds.update(so_far())

    def cpu_seconds(self, *names: str) -> dict[str, float]:
        """The processor time of each of these with its children, also those that have ended."""
        used = dict.fromkeys(names, 0.0)
        for name in names:
            parent = psutil.Process(self.stack.supervisor.pid(name))
            for process in (parent, *parent.children(recursive=True)):
                with suppress(psutil.NoSuchProcess):
                    used[name] += sum(process.cpu_times()[:4])
        return used

    def megabytes(self, *names: str) -> float:
        """The memory of these processes and their children.

        A shared page is divided among its users.
        """
        total = 0
        for name in names or ("postgres", "redis", "rfq", "intake", "worker", "beat"):
            parent = psutil.Process(self.stack.supervisor.pid(name))
            for process in (parent, *parent.children(recursive=True)):
                try:
                    memory = process.memory_full_info()
                except psutil.NoSuchProcess:
                    continue
                total += getattr(memory, "pss", memory.uss)
        return round(total / 1e6, 1)
