"""One RFQ of each kind at a time, with its buyer and its bots, in a thread of their own."""

import asyncio
import math
import threading
import traceback
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack, contextmanager, suppress
from functools import partial
from random import Random

from attribid_client import AsyncBuyerClient, AsyncSupplierClient
from tests.faults import bidders
from tests.faults.buyer import Buyer
from tests.faults.forwarder import Forwarder
from tests.faults.tenders import BY_PLAN, KINDS, plan_tender

_SUPPLIERS = 3
#: By forwarder: the service, the share of its answers to POSTs that is lost, and the longest hold.
_FORWARDERS = {
    "buyer": ("rfq", 0.3, 0.2),
    "bots": ("intake", 0.05, 1.2),
    "late": ("intake", 0.2, 0),
}
#: Between two RFQs of a kind. The plans of each take a new solver process.
_BREAK_SECONDS = {BY_PLAN: 20}
#: Only ends a hang; it measures nothing.
_STALL_SECONDS = 120


class Stalled(Exception):
    """Nothing has been acknowledged for a long time."""


class Traffic:
    def __init__(self, cluster, name, seed, *, kinds=KINDS, uses_controls=True):
        self.name, self._seed, self._buyer_key = name, seed, cluster.buyer_key
        self._kinds, self.uses_controls = kinds, uses_controls
        self.tenders = []
        #: By supplier: its key, and a client whose requests are not held back.
        self.keys, self.unhindered = {}, {}
        #: What was acknowledged, and which controls were tried.
        self.counts, self.tries = Counter(), Counter()
        #: As a poller was given them during the run.
        self.events = []
        #: The errors that ended an RFQ's traffic.
        self.failures = []
        self.forwarders = {}
        for whose, (kind, lost_share, seconds) in _FORWARDERS.items():
            random = Random(f"{seed} {whose}")
            hold = partial(self._hold, random, seconds)
            self.forwarders[whose] = Forwarder(cluster.ports(kind), random, lost_share, hold)
        self._news, self._released = threading.Condition(), asyncio.Event()
        self._faults, self._watches = [], []
        #: The buyer of the latest RFQ that has offers. It chooses a plan once there is a later one.
        self._with_offers = None
        self._is_ending = asyncio.Event()

    @property
    def has_offers(self):
        return self._with_offers is not None

    @property
    def is_under_a_fault(self):
        return bool(self._faults)

    @contextmanager
    def flowing(self):
        """After the block no RFQ is opened, and those that are open are played to their end."""
        with asyncio.Runner() as runner, ThreadPoolExecutor(1) as pool:
            self._loop = runner.get_loop()
            trading = self._loop.create_task(self._trade())
            self._running = pool.submit(self._loop.run_until_complete, trading)
            self._running.add_done_callback(lambda _: self.count("ends"))
            try:
                yield
                self.uses_controls = False
                self._loop.call_soon_threadsafe(self._is_ending.set)
                self.wait_until(self._running.done)
            finally:
                self._loop.call_soon_threadsafe(trading.cancel)

    @contextmanager
    def under_a_fault(self):
        self._faults.append(None)
        yield
        self._faults.pop()

    def release_requests(self):
        """Let all the requests that are held back go at once."""

        def release():
            self._released.set()
            self._released.clear()

        self._loop.call_soon_threadsafe(release)

    def ask_for_a_plan(self):
        self._loop.call_soon_threadsafe(lambda: self._start(self._with_offers.add_plan()))

    def count(self, what):
        with self._news:
            self.counts[what] += 1
            self._news.notify_all()

    def wait_for_receipts(self, count):
        """Return just as the last of this many more moves is acknowledged."""
        target = self.counts["receipts"] + count
        self.wait_until(lambda: self.counts["receipts"] >= target)

    def note_receipt(self, receipt):
        with self._news:
            for watch in self._watches:
                watch(receipt)
            self.count("receipts")

    @contextmanager
    def at_a_receipt(self, action, since):
        """Call the action once, as a bot gets the receipt for a move made since that time.

        No client takes another step until it has returned. Yields an event that is then set.
        """
        has_come = threading.Event()

        def watch(receipt):
            if receipt.received_at >= since and not has_come.is_set():
                action()
                has_come.set()

        with self._news:
            self._watches.append(watch)
        try:
            yield has_come
        finally:
            with self._news:
                self._watches.remove(watch)

    def wait_until(self, is_done):
        with self._news:
            while not is_done() and not self._running.done():
                if not self._news.wait(_STALL_SECONDS):
                    raise Stalled(f"nothing was acknowledged for {_STALL_SECONDS} seconds")
        if self._running.done():
            self._running.result()

    async def _hold(self, random, longest_seconds):
        if longest_seconds and not self._is_ending.is_set():
            with suppress(TimeoutError):
                await asyncio.wait_for(self._released.wait(), random.uniform(0, longest_seconds))

    async def _trade(self):
        async with AsyncExitStack() as opened:
            enter = opened.enter_async_context
            urls = {whose: await enter(each.listening()) for whose, each in self.forwarders.items()}

            def connect(client, whose, key):
                return enter(client(urls[whose], key, retry_seconds=math.inf))

            self.buyer = await connect(AsyncBuyerClient, "buyer", self._buyer_key)
            self._clients = {}
            for supplier in (f"{self.name}-{n}" for n in range(_SUPPLIERS)):
                created = await self.buyer.create_supplier(supplier, supplier)
                key = self.keys[supplier] = created.api_key
                self._clients[supplier] = await connect(AsyncSupplierClient, "bots", key)
                self.unhindered[supplier] = await connect(AsyncSupplierClient, "late", key)
            async with asyncio.TaskGroup() as outer:
                following = outer.create_task(self._follow_events())
                async with asyncio.TaskGroup() as self._tasks:
                    for kind in self._kinds:
                        self._tasks.create_task(self._keep_opening(kind))
                following.cancel()

    def _start(self, step):
        """An error ends only this step, so that the audit can show what led to it."""

        async def guarded():
            try:
                await step
            except Exception as error:
                self.failures.append("".join(traceback.format_exception(error)))
            self.count("ends")

        return self._tasks.create_task(guarded())

    async def _follow_events(self):
        cursor = ""
        while True:
            page = await self.buyer.events(cursor)
            self.events += [(each.sequence, each.id) for each in page.items]
            cursor = page.next_cursor
            await asyncio.sleep(0 if page.has_more else 0.5)

    async def _keep_opening(self, kind):
        while not self._is_ending.is_set():
            title = f"{self.name}, {kind} {sum(each.kind == kind for each in self.tenders) + 1}"
            random = Random(f"{self._seed} {title}")
            self.tenders.append(tender := plan_tender(random, kind, title, self._clients))
            await self._start(self._play(tender, Buyer(self, tender, random)))
            with suppress(TimeoutError):
                await asyncio.wait_for(self._is_ending.wait(), _BREAK_SECONDS.get(kind, 0))
        if kind == BY_PLAN and self._with_offers:
            self._start(self._with_offers.choose_plan())

    async def _play(self, tender, buyer):
        body = tender.rfq | {"suppliers": list(self._clients)}
        tender.id = (await self.buyer.create_rfq(body)).id
        await self.buyer.open_rfq(tender.id)
        async with asyncio.TaskGroup() as group:
            group.create_task(buyer.steer())
            for stated in tender.scenario["suppliers"]:
                group.create_task(bidders.bid(self, tender, stated, self._clients[stated["id"]]))
        if tender.kind == BY_PLAN and (await self.buyer.rfq(tender.id)).plan_status:
            if self._with_offers:
                self._start(self._with_offers.choose_plan())
            self._with_offers = buyer
