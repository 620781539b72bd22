"""Group commit: the moves that arrive while one statement runs all go into the next."""

import asyncio
from collections.abc import Sequence
from typing import Literal, NamedTuple

import asyncpg

from attribid_store.database.pool import Fetch
from attribid_store.redis.signals import CLOSE_TASK
from attribid_web.backend import Backend

_ACCEPT = "SELECT * FROM accept_bids($1, $2, $3, $4, $5, $6, $7, $8, $9)"
_LEAST_AT_ONCE, _MOST_AT_ONCE = 10, 500


class Entry(NamedTuple):
    """A move, as ``accept_bids`` takes it."""

    lot_pk: int
    #: The lot's, when the move was checked. None never matches, and so stores nothing.
    revision: int | None
    round: int
    supplier: str
    key_id: str
    bid: str | None
    fingerprint: bytes
    idempotency_key: str | None


_Waiting = tuple[Entry, asyncio.Future[asyncpg.Record]]


class NotAllStored(Exception):
    """None was, because of the one at ``index``."""

    def __init__(self, index: int, outcome: str) -> None:
        super().__init__(outcome)
        self.index, self.outcome = index, outcome


class Writer:
    """Each call returns only after the commit."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._queue: list[_Waiting] = []
        self._draining: asyncio.Task[None] | None = None

    async def write_each(self, entries: Sequence[Entry]) -> list[asyncpg.Record]:
        """Store each move on its own merits, and say what became of it."""
        waiting = [(entry, asyncio.get_running_loop().create_future()) for entry in entries]
        self._queue += waiting
        if self._draining is None:
            self._draining = asyncio.create_task(self._drain())
        rows: list[asyncpg.Record] = await asyncio.gather(*(stored for _, stored in waiting))
        # These lots were locked, and were passed over so that they would delay nobody else.
        if busy := [index for index, row in enumerate(rows) if row["outcome"] == "busy"]:
            again = await self._run(self._backend.pool.fetch, "wait", [entries[n] for n in busy])
            for index, row in zip(busy, again, strict=True):
                rows[index] = row
        return rows

    async def write_all(self, entries: Sequence[Entry]) -> list[asyncpg.Record]:
        """Store all of these, or raise ``NotAllStored``."""
        return await self._run(self._backend.pool.fetch, "all", entries)

    async def _drain(self) -> None:
        batch: list[_Waiting] = []
        try:
            while self._queue:
                async with self._backend.pool.connection() as fetch:
                    while self._queue:
                        # Half, so that the database has the rest to do while we sign these.
                        size = min(max(_LEAST_AT_ONCE, len(self._queue) // 2), _MOST_AT_ONCE)
                        batch, self._queue = self._queue[:size], self._queue[size:]
                        rows = await self._run(fetch, "skip", [entry for entry, _ in batch])
                        for (_, stored), row in zip(batch, rows, strict=True):
                            if not stored.done():
                                stored.set_result(row)
        except Exception as error:
            failed, self._queue = batch + self._queue, []
            for _, stored in failed:
                if not stored.done():
                    stored.set_exception(error)
        finally:
            self._draining = None

    async def _run(
        self, fetch: Fetch, mode: Literal["skip", "wait", "all"], entries: Sequence[Entry]
    ) -> list[asyncpg.Record]:
        # Lots are locked in this order everywhere. The sort keeps a lot's moves in theirs.
        order = sorted(range(len(entries)), key=lambda index: entries[index].lot_pk)
        columns = zip(*(entries[index] for index in order), strict=True)
        try:
            rows = await fetch(_ACCEPT, mode, *columns)
        except asyncpg.RaiseError as error:
            raise NotAllStored(order[int(error.detail or 0)], error.message) from None
        by_index = dict(zip(order, rows, strict=True))
        if due := [entries[index].lot_pk for index in order if by_index[index]["due"]]:
            self._backend.send_task(CLOSE_TASK, due)
        return [by_index[index] for index in range(len(entries))]
