"""A buyer that keeps opening RFQs, and the bots that bid on them, in a thread of their own."""

import asyncio
import math
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack, contextmanager, suppress
from random import Random

from attribid_client import AsyncBuyerClient, AsyncSupplierClient, Bot, Conflict, CostBidder
from attribid_schemas import CostFile
from attribid_schemas.bids import Receipt
from tests.faults.forwarder import Forwarder
from tests.faults.tenders import plan_tender

_SUPPLIERS = 3
_RFQS_AT_ONCE = 3
_SLOW_SECONDS = 1.5
#: Only ends a hang; it measures nothing.
_STALL_SECONDS = 120


class Stalled(Exception):
    """No bid has been accepted for a long time."""


class _Supplier(AsyncSupplierClient):
    """Takes its time over each move while ``full_speed`` is off."""

    async def submit(self, *arguments):
        with suppress(TimeoutError):
            await asyncio.wait_for(self.full_speed.wait(), _SLOW_SECONDS)
        return await super().submit(*arguments)


class Traffic:
    def __init__(self, cluster, name, seed):
        self.name, self._seed, self._buyer_key = name, seed, cluster.buyer_key
        self.tenders = []
        #: By supplier.
        self.keys = {}
        self.forwarders = {
            kind: Forwarder(cluster.ports(kind), Random(f"{seed} {kind}"), lost_share)
            for kind, lost_share in (("rfq", 0.3), ("intake", 0.02))
        }
        self._receipts = 0
        self._news = threading.Condition()
        self._full_speed = asyncio.Event()
        self._is_opening = True

    @contextmanager
    def flowing(self):
        """After the block no RFQ is opened, and those that are open are played to their end."""
        with asyncio.Runner() as runner, ThreadPoolExecutor(1) as pool:
            self._loop = runner.get_loop()
            trading = self._loop.create_task(self._trade())
            self._running = pool.submit(self._loop.run_until_complete, trading)
            self._running.add_done_callback(lambda _: self._tell())
            self._loop.call_soon_threadsafe(self._full_speed.set)
            try:
                yield
                self._is_opening = False
                while not self._running.done():
                    self.wait_for_receipts(1)
                self._running.result()
            finally:
                self._loop.call_soon_threadsafe(trading.cancel)

    @contextmanager
    def slowed(self):
        """Bidding goes on, but leaves the processors to a process that is starting."""
        self._loop.call_soon_threadsafe(self._full_speed.clear)
        yield
        self._loop.call_soon_threadsafe(self._full_speed.set)

    def wait_for_receipts(self, count):
        """Return just as the last of this many more moves is acknowledged."""
        with self._news:
            target = self._receipts + count
            while self._receipts < target and not self._running.done():
                if not self._news.wait(_STALL_SECONDS):
                    raise Stalled(f"no move was accepted for {_STALL_SECONDS} seconds")
        if self._running.done():
            self._running.result()

    def _tell(self, receipts=0):
        with self._news:
            self._receipts += receipts
            self._news.notify_all()

    async def _trade(self):
        async with AsyncExitStack() as opened:
            enter = opened.enter_async_context
            urls = {kind: await enter(each.listening()) for kind, each in self.forwarders.items()}
            buyer = await enter(
                AsyncBuyerClient(urls["rfq"], self._buyer_key, retry_seconds=math.inf)
            )
            clients = {}
            for supplier in (f"{self.name}-{n}" for n in range(_SUPPLIERS)):
                key = self.keys[supplier] = (
                    await buyer.create_supplier(supplier, supplier)
                ).api_key
                client = await enter(_Supplier(urls["intake"], key, retry_seconds=math.inf))
                clients[supplier], client.full_speed = client, self._full_speed
            async with asyncio.TaskGroup() as group:
                for _ in range(_RFQS_AT_ONCE):
                    group.create_task(self._keep_opening(buyer, clients))

    async def _keep_opening(self, buyer, clients):
        while self._is_opening:
            number = len(self.tenders)
            tender = plan_tender(Random(f"{self._seed} {number}"), f"{self.name} {number}", clients)
            self.tenders.append(tender)
            body = tender.scenario["rfq"] | {"suppliers": list(clients)}
            tender.id = (await buyer.create_rfq(body)).id
            await buyer.open_rfq(tender.id)
            async with asyncio.TaskGroup() as group:
                for stated in tender.scenario["suppliers"]:
                    group.create_task(self._bid(tender, stated, clients[stated["id"]]))

    async def _bid(self, tender, stated, client):
        def keep(evidence):
            if isinstance(evidence, Receipt):
                tender.receipts.append(evidence)
                self._tell(receipts=1)
            else:
                tender.last_views.append(evidence)

        file = CostFile(costs=stated["costs"])
        for supplier, lot in tender.proxies:
            if supplier == stated["id"]:
                # If the first try did arrive, proxies may have ended the lot before the second.
                with suppress(Conflict):
                    await client.set_proxy(tender.id, lot, file.costs[lot])
        await Bot(client, CostBidder(file), keep=keep).run([tender.id])
