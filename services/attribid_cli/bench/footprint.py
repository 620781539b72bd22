"""Waiting suppliers, memory and start-up."""

import asyncio
import statistics
import subprocess
import sys
import time
from collections.abc import Callable

import uvloop

from attribid_cli.bench.bidders import Bidder
from attribid_cli.bench.rig import Json, Rig, costs_for, lot, spread
from attribid_client import AsyncSupplierClient, Bot, CostBidder
from attribid_schemas import CostFile
from attribid_web.server import allow_many_connections

_SUPPLIERS = 100
_SOAK_SECONDS_PER_RFQ = 20
_CONNECTIONS = "SELECT count(*) FROM pg_stat_activity WHERE backend_type = 'client backend'"


def idle(rig: Rig) -> Json:
    """Measure the stack before any case has run."""
    times = []
    for _ in range(5):
        began = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "attribid_cli", "--help"], capture_output=True, check=True
        )
        times.append(time.perf_counter() - began)
    return {"idle_megabytes": rig.megabytes(), "help_seconds": round(statistics.median(times), 3)}


def waiting(rig: Rig) -> Json:
    """Hold many of the bots' long polls on one intake process, and then wake them all."""
    allow_many_connections()
    return {"waiting": uvloop.run(_waiting(rig))}


async def _waiting(rig: Rig) -> Json:
    rfq, before = rig.open([lot(0)], _SUPPLIERS), rig.megabytes("intake")
    rig.buyer.pause(rfq)
    keys = list(rig.suppliers(_SUPPLIERS).values()) * (rig.sizes.waiters // _SUPPLIERS)
    bidders = [await Bidder.to(rig.stack.intake_url, rfq, key) for key in keys]
    polls = [asyncio.create_task(each.turn()) for each in bidders]
    while rig.waiting_requests() < len(polls):  # noqa: ASYNC110 - another process's figure
        await asyncio.sleep(0.2)
    await asyncio.sleep(2)
    [(database_connections,)] = rig.sql.execute(_CONNECTIONS).fetchall()
    grown = rig.megabytes("intake") - before
    rig.buyer.resume(rfq)
    began, woken = time.perf_counter(), []
    for poll in asyncio.as_completed(polls):
        if not await poll:
            raise RuntimeError("A long poll ended without its lot.")
        woken.append(time.perf_counter() - began)
    for bidder in bidders:
        bidder.close()
    return {
        "requests": len(polls),
        "database_connections_of_the_whole_stack": database_connections,
        "intake_growth_megabytes": round(grown, 1),
        "wake": spread(woken),
    }


def soak(rig: Rig, minutes: int, progress: Callable[[str], None]) -> Json:
    """Let bots play an RFQ of 10 lots every 20 seconds, and record our memory every minute."""
    specs, keys = [lot(n, increment="10") for n in range(10)], rig.suppliers(3).values()
    began, samples, rfqs = time.monotonic(), list[float](), 0

    async def bid(rfq: str, seed: int, key: str) -> None:
        costs = CostFile(costs={spec["id"]: costs_for(spec, seed) for spec in specs})
        async with AsyncSupplierClient(rig.stack.intake_url, key) as client:
            await Bot(client, CostBidder(costs)).run([rfq])

    async def all_bid(rfq: str) -> None:
        await asyncio.gather(*(bid(rfq, *each) for each in enumerate(keys)))

    while len(samples) < minutes:
        time.sleep(max(0, began + rfqs * _SOAK_SECONDS_PER_RFQ - time.monotonic()))
        asyncio.run(all_bid(rig.open(specs, len(keys))))
        rfqs += 1
        if time.monotonic() - began > 60 * (len(samples) + 1):
            samples.append(rig.megabytes("rfq", "intake", "worker", "beat"))
            progress(f"Minute {len(samples)}: {samples[-1]} MB")
    [(rounds,)] = rig.sql.execute("SELECT count(*) FROM rounds").fetchall()
    return {"soak": {"rfqs": rfqs, "rounds": rounds, "megabytes_by_minute": samples}}
