"""Group commit: the moves that arrive while one statement runs all go into the next."""

import asyncio
from collections.abc import Sequence
from typing import Literal, NamedTuple
from uuid import UUID

import asyncpg

from attribid_store.signals import CLOSE_TASK
from attribid_web.backend import Backend

_ACCEPT = "SELECT * FROM accept_bids($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)"
_MOST_AT_ONCE = 500


class Entry(NamedTuple):
    """A move, as ``accept_bids`` takes it."""

    id: UUID
    lot_pk: int
    #: The lot's, when the move was checked. None never matches, and so stores nothing.
    revision: int | None
    round: int
    supplier: str
    key_id: str
    bid: str | None
    fingerprint: bytes
    idempotency_key: str | None


class NotAllStored(Exception):
    """None was, because of the one at ``index``."""

    def __init__(self, index: int, outcome: str) -> None:
        super().__init__(outcome)
        self.index, self.outcome = index, outcome


class Writer:
    """Each call returns only after the commit."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._queue: list[tuple[Entry, asyncio.Future[asyncpg.Record]]] = []
        self._draining: asyncio.Task[None] | None = None

    async def write(self, entry: Entry) -> asyncpg.Record:
        """What became of the move."""
        stored = asyncio.get_running_loop().create_future()
        self._queue.append((entry, stored))
        if self._draining is None:
            self._draining = asyncio.create_task(self._drain())
        row: asyncpg.Record = await stored
        if row["outcome"] == "busy":
            [row] = await self._run("wait", [entry])
        return row

    async def write_all(self, entries: Sequence[Entry]) -> list[asyncpg.Record]:
        """Store all of these, or raise ``NotAllStored``."""
        return await self._run("all", entries)

    async def _drain(self) -> None:
        while self._queue:
            batch, self._queue = self._queue[:_MOST_AT_ONCE], self._queue[_MOST_AT_ONCE:]
            try:
                rows = await self._run("skip", [entry for entry, _ in batch])
            except Exception as error:
                for _, stored in batch:
                    if not stored.cancelled():
                        stored.set_exception(error)
            else:
                for (_, stored), row in zip(batch, rows, strict=True):
                    if not stored.cancelled():
                        stored.set_result(row)
        self._draining = None

    async def _run(
        self, mode: Literal["skip", "wait", "all"], entries: Sequence[Entry]
    ) -> list[asyncpg.Record]:
        # Lots are locked in this order everywhere. The sort keeps a lot's moves in theirs.
        order = sorted(range(len(entries)), key=lambda index: entries[index].lot_pk)
        columns = zip(*(entries[index] for index in order), strict=True)
        try:
            rows = await self._backend.pool.fetch(_ACCEPT, mode, *columns)
        except asyncpg.RaiseError as error:
            raise NotAllStored(order[int(error.detail or 0)], error.message) from None
        by_index = dict(zip(order, rows, strict=True))
        if due := [entries[index].lot_pk for index in order if by_index[index]["due"]]:
            self._backend.send_task(CLOSE_TASK, due)
        return [by_index[index] for index in range(len(entries))]
