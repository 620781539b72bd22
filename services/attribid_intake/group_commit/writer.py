"""Group commit: all moves that arrive while one statement runs are stored by the next one."""

import asyncio
from bisect import bisect_right
from collections.abc import Awaitable, Callable, Sequence
from itertools import accumulate, islice

from attribid_intake.group_commit.closes import CloseRequests
from attribid_intake.group_commit.queries import Entry, Mode, Outcome, accept_bids
from attribid_store.database.pool import Fetch
from attribid_web.backend import Backend

_LEAST_AT_ONCE, _MOST_AT_ONCE = 16, 500


#: The moves of one request. They share a statement, so that their lots fall due together.
_Waiting = tuple[Sequence[Entry], asyncio.Future[list[Outcome]]]
#: Stores something else in the transaction of some moves, before them.
First = Callable[[Fetch], Awaitable[None]]


class Writer:
    """Stores moves in batches. Each call returns only after its moves are committed."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._closes = CloseRequests(backend)
        self._queue: list[_Waiting] = []
        self._draining: asyncio.Task[None] | None = None

    async def write_each(self, entries: Sequence[Entry]) -> list[Outcome]:
        """Store each move independently of the others, and return the outcome of each."""
        if not entries:
            return []
        stored: asyncio.Future[list[Outcome]] = asyncio.get_running_loop().create_future()
        self._queue.append((entries, stored))
        if self._draining is None:
            self._draining = asyncio.create_task(self._drain())
        rows = await stored
        # These moves were passed over so that their locked lots would not delay other moves.
        if busy := [index for index, row in enumerate(rows) if row["outcome"] == "busy"]:
            again = await self._run(self._backend.pool.fetch, "wait", [entries[n] for n in busy])
            for index, row in zip(busy, again, strict=True):
                rows[index] = row
        return rows

    async def write_all(
        self, entries: Sequence[Entry], first: First | None = None
    ) -> list[Outcome]:
        """Store all of these moves, or store none and raise ``NotAllStored``."""
        if first is None:
            return await self._run(self._backend.pool.fetch, "all", entries)
        async with self._backend.pool.transaction() as fetch:
            await first(fetch)
            rows = await accept_bids(fetch, "all", entries)
        return self._after_commit(entries, rows)

    async def _drain(self) -> None:
        batch: list[_Waiting] = []
        try:
            while self._queue:
                async with self._backend.pool.connection() as fetch:
                    while self._queue:
                        batch = self._next_batch()
                        entries = [entry for own, _ in batch for entry in own]
                        rows = iter(await self._run(fetch, "skip", entries))
                        for own, stored in batch:
                            outcomes = list(islice(rows, len(own)))
                            if not stored.done():
                                stored.set_result(outcomes)
        except Exception as error:
            failed, self._queue = batch + self._queue, []
            for _, stored in failed:
                if not stored.done():
                    stored.set_exception(error)
        finally:
            self._draining = None

    def _next_batch(self) -> list[_Waiting]:
        """Take half of the queue. The database stores the rest while we sign these receipts."""
        totals = list(accumulate(len(entries) for entries, _ in self._queue))
        size = min(max(_LEAST_AT_ONCE, totals[-1] // 2), _MOST_AT_ONCE)
        count = max(1, bisect_right(totals, size))
        batch, self._queue = self._queue[:count], self._queue[count:]
        return batch

    async def _run(self, fetch: Fetch, mode: Mode, entries: Sequence[Entry]) -> list[Outcome]:
        return self._after_commit(entries, await accept_bids(fetch, mode, entries))

    def _after_commit(self, entries: Sequence[Entry], rows: list[Outcome]) -> list[Outcome]:
        if due := [entry.lot_pk for entry, row in zip(entries, rows, strict=True) if row["due"]]:
            self._closes.ask(due)
        return rows
