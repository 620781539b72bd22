"""Lets many requests wait for lots to change. They share one Redis connection and one poll."""

import asyncio
import contextlib
import json
from collections.abc import Iterator

import redis

from attribid_store.database.pool import DatabaseDown, Pool
from attribid_store.redis import clients
from attribid_store.redis.signals import CHANNEL, LotChange
from attribid_store.settings import Settings

POLL_SECONDS = 0.5
_SILENCE_SECONDS = 5
_REVISIONS = "SELECT rfq_id, id, revision FROM lots WHERE rfq_id = ANY ($1::text[])"


class Watch:
    """One waiting request. Start watching before you read the lot, so that no change is missed."""

    def __init__(self) -> None:
        self._changed = asyncio.Event()
        self._ended = False

    def wake(self, *, for_good: bool = False) -> None:
        """Let ``changed`` return."""
        self._ended |= for_good
        self._changed.set()

    async def changed(self, until: float | None = None) -> bool:
        """Wait for a change.

        Returns False if the caller should stop waiting: the event loop's clock has reached
        ``until``, or the process is stopping.
        """
        if until is not None and until <= asyncio.get_running_loop().time():
            return False
        try:
            async with asyncio.timeout_at(until):
                await self._changed.wait()
        except TimeoutError:
            return False
        self._changed.clear()
        return not self._ended


class Watcher:
    """Wakes waiting requests.

    Redis reports a change at once, and polling the lots' revisions finds any change whose message
    was lost.
    """

    def __init__(self, settings: Settings, pool: Pool) -> None:
        self._settings, self._pool = settings, pool
        self._watches: dict[tuple[str, str | None], set[Watch]] = {}
        self._revisions: dict[tuple[str, str], int] = {}
        self.is_released = False

    @contextlib.contextmanager
    def watch(self, rfq: str, lot: str | None = None) -> Iterator[Watch]:
        """Watch one lot, or all of an RFQ's."""
        watch = Watch()
        if self.is_released:
            watch.wake(for_good=True)
        watches = self._watches.setdefault((rfq, lot), set())
        watches.add(watch)
        try:
            yield watch
        finally:
            watches.discard(watch)
            if not watches:
                del self._watches[rfq, lot]

    def release(self) -> None:
        """End every wait, so that the requests are answered before the process exits."""
        self.is_released = True
        for watches in self._watches.values():
            for watch in watches:
                watch.wake(for_good=True)

    async def listen(self) -> None:
        """Listen for changes on Redis, until the task is cancelled."""
        while True:
            with contextlib.suppress(redis.RedisError, OSError):
                await self._listen()
            await asyncio.sleep(POLL_SECONDS)

    async def poll(self) -> None:
        """Poll PostgreSQL for changes, until the task is cancelled."""
        while True:
            await asyncio.sleep(POLL_SECONDS)
            rfqs = {rfq for rfq, _ in self._watches}
            self._revisions = {key: n for key, n in self._revisions.items() if key[0] in rfqs}
            with contextlib.suppress(DatabaseDown):
                for row in await self._pool.fetch(_REVISIONS, list(rfqs)) if rfqs else ():
                    if row["revision"] > self._revisions.get((row["rfq_id"], row["id"]), -1):
                        self._wake(LotChange(*row))

    async def _listen(self) -> None:
        async with (
            clients.async_client(self._settings.redis, _SILENCE_SECONDS) as client,
            client.pubsub() as subscription,
        ):
            await subscription.subscribe(CHANNEL)
            # A frozen server closes no connection. Ping it after a silence, and if it stays
            # silent, connect again: Sentinel may have chosen a new master.
            has_pinged = False
            while True:
                message = await subscription.get_message(timeout=_SILENCE_SECONDS)
                if message is None and has_pinged:
                    return
                has_pinged = message is None
                if message is None:
                    await subscription.ping()
                elif message["type"] == "message":
                    for change in json.loads(message["data"]):
                        self._wake(LotChange(*change[:3]))

    def _wake(self, change: LotChange) -> None:
        self._revisions[change.rfq, change.lot] = change.revision
        for lot in (change.lot, None):
            for watch in self._watches.get((change.rfq, lot), ()):
                watch.wake()
