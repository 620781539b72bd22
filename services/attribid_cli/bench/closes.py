"""How quickly rounds close, one at a time and by the thousand, against a bare Celery task."""

import asyncio
import json
import statistics
import sys
import time
from collections.abc import Callable
from contextlib import closing

import redis
import uvloop

from attribid_cli.bench import baselines
from attribid_cli.bench.bidders import Bidder, at_the_asks
from attribid_cli.bench.rig import Json, Rig, lot, spread
from attribid_cli.launcher import Child
from attribid_schemas import BidRequest, limits
from attribid_store.redis.signals import CHANNEL, celery_app

_SUPPLIERS = 3
_PATIENCE_SECONDS = 120


class Listener:
    """One Redis channel."""

    def __init__(self, rig: Rig, channel: str) -> None:
        self._client = redis.Redis.from_url(rig.stack.redis_url)
        self._subscription = self._client.pubsub()
        self._subscription.subscribe(channel)
        self.next()

    def next(self) -> bytes:
        """Wait for a message."""
        if (message := self._subscription.get_message(timeout=_PATIENCE_SECONDS)) is None:
            raise TimeoutError("A worker has stopped.")
        data: bytes = message["data"]
        return data

    def close(self) -> None:
        """Disconnect."""
        self._subscription.close()
        self._client.close()


def measure(rig: Rig) -> Json:
    """Measure the turnaround of one round, and the closing of many lots that are due together."""
    rig.sql.execute("CREATE TABLE bench_hops (pid integer)")
    argv = [sys.executable, "-m", "attribid_cli.bench.baselines", "worker"]
    rig.stack.supervisor.start(Child("bare", argv, env=rig.stack.env))
    with celery_app(rig.store.settings) as app, closing(Listener(rig, baselines.CHANNEL)) as done:

        def bare(count: int) -> float:
            began = time.perf_counter()
            for _ in range(count):
                app.send_task(baselines.TASK, queue=baselines.QUEUE)
            for _ in range(count):
                done.next()
            return time.perf_counter() - began

        bare(20)
        return uvloop.run(_turnaround(rig, bare)) | _many_due(rig, bare)


async def _turnaround(rig: Rig, bare: Callable[[int], float]) -> Json:
    """Time from sending a round's last bid until a waiting bot has the next round."""
    rfq, keys = rig.open([lot(0)], _SUPPLIERS), rig.suppliers(_SUPPLIERS).values()
    bidders = [await Bidder.to(rig.stack.intake_url, rfq, key) for key in keys]
    turns = {each: asyncio.create_task(each.turn()) for each in bidders}
    ours, hops = [], []
    for number in range(1, rig.sizes.turnarounds + 11):
        # After the first round, the leader has nothing to answer, and goes on waiting.
        while sum(turn.done() for turn in turns.values()) < _SUPPLIERS - (number > 1):
            pending = [turn for turn in turns.values() if not turn.done()]
            await asyncio.wait(pending, return_when=asyncio.FIRST_COMPLETED)
        await asyncio.sleep(0.003)
        hops.append(bare(1))
        for bidder in [each for each in bidders if turns[each].done()]:
            [view] = turns[bidder].result()
            await asyncio.sleep(0.003)
            began = time.perf_counter()
            await bidder.send([at_the_asks(view)])
            turns[bidder] = asyncio.create_task(bidder.turn())
        woken, _ = await asyncio.wait(turns.values(), return_when=asyncio.FIRST_COMPLETED)
        ours.append(time.perf_counter() - began)
        if [view["round"] for view in woken.pop().result()] != [number + 1]:
            raise RuntimeError("The round did not close.")
    for bidder, turn in turns.items():
        turn.cancel()
        bidder.close()
    ratio = statistics.median(ours[10:]) / statistics.median(hops[10:])
    details = {"ours": spread(ours[10:]), "bare_task": spread(hops[10:])}
    return {"turnaround_vs_hop": round(ratio, 2), "turnaround": details}


def _many_due(rig: Rig, bare: Callable[[int], float]) -> Json:
    count = rig.sizes.due_lots
    sizes = [min(limits.LOTS_PER_RFQ, count - at) for at in range(0, count, limits.LOTS_PER_RFQ)]
    rfqs = [
        rig.open([lot(n) for n in range(size)], _SUPPLIERS, close_early=False) for size in sizes
    ]
    ours, theirs, lateness = [], [], []
    for number in range(1, min(3, rig.sizes.repeats) + 1):
        _bid_everywhere(rig, dict(zip(rfqs, sizes, strict=True)), number)
        rig.settle()
        late = _fall_due(rig, rfqs, count)
        lateness += late
        ours.append(count / max(late))
        rig.settle()
        theirs.append(count / bare(count))
    ratio = statistics.median(a / b for a, b in zip(ours, theirs, strict=True))
    details = {
        "lots": count,
        "ours_per_second": round(statistics.median(ours)),
        "bare_tasks_per_second": round(statistics.median(theirs)),
        "deadline_lateness": spread(lateness),
    }
    return {"closes_vs_tasks": round(ratio, 2), "closes": details}


def _bid_everywhere(rig: Rig, lots: dict[str, int], number: int) -> None:
    prices = {f"a{a}": {"k0": 100 - number, "k1": 100 - number} for a in range(3)}
    bid = BidRequest.model_validate({"round": number, "prices": prices})
    for client in map(rig.client, rig.suppliers(_SUPPLIERS)):
        for rfq, size in lots.items():
            client.submit_many(rfq, {str(n): bid for n in range(size)}, all_or_none=True)


def _fall_due(rig: Rig, rfqs: list[str], count: int) -> list[float]:
    """Give every lot the same deadline, and return how late each close was committed."""
    with closing(Listener(rig, CHANNEL)) as changes:
        deadline, late = time.time() + 1, list[float]()
        moving = """UPDATE lots SET closes_at = to_timestamp(%(at)s), due_at = to_timestamp(%(at)s)
                    WHERE rfq_id = ANY (%(rfqs)s)"""
        rig.sql.execute(moving, {"at": deadline, "rfqs": rfqs})
        while len(late) < count:
            closed = [change for change in json.loads(changes.next()) if change[0] in rfqs]
            late += [time.time() - deadline] * len(closed)
    return late
