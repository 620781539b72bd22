"""The drivers' connections, changed so that each statement waits for its turn, and may fail."""

import re
import select
from contextlib import contextmanager
from functools import cache, partial
from unittest.mock import patch

import asyncpg
import psycopg
from psycopg.pq import TransactionStatus
from psycopg.waiting import Ready, Wait

from tests.schedules.scheduler import ACTOR, PATIENCE_SECONDS, in_greenlet, wait_for

#: PostgreSQL itself aborts the transaction, with the code of a cancelled statement.
_ABORT = "DO $$ BEGIN RAISE query_canceled; END $$"
_LOST = "The connection broke before the answer to the commit arrived."
#: The share of single statements whose commit is a step of its own. They keep their locks.
_SLOW_COMMITS = 0.4


class Wire:
    """What happens between the actors and PostgreSQL."""

    def __init__(self, scheduler):
        self.scheduler = scheduler
        #: The chance that a commit fails, or that its answer is lost.
        self.failure_rate = 0
        self.after_commit = lambda: None

    @property
    def is_scheduled(self):
        return self.scheduler.is_running and ACTOR.get() is not None

    def fails(self, how, *, share=1.0):
        if is_hit := self.scheduler.chance(self.failure_rate * share):
            self.scheduler.seen[f"{how}: {ACTOR.get().split()[0]}"] += 1
            self.scheduler.note(how)
        return is_hit

    @contextmanager
    def installed(self):
        blocking = type("Connection", (_Psycopg,), {"wire": self})
        waiting = type("Connection", (_Asyncpg,), {"wire": self})
        with (
            patch("psycopg.connect", partial(blocking.connect, cursor_factory=_Cursor)),
            patch("asyncpg.create_pool", partial(asyncpg.create_pool, connection_class=waiting)),
            patch("anyio.to_thread.run_sync", in_greenlet),
            # On a busy machine, a stalled actor could otherwise run into this limit.
            patch(
                "attribid_store.database.connections.IDLE_LIMIT",
                "idle_in_transaction_session_timeout = 0",
            ),
        ):
            yield


@cache
def _summary(statement):
    """Such as "SELECT lots FOR UPDATE"."""
    verb = statement.split()[0]
    name = re.search(r"(?:FROM|INTO|UPDATE) (\w+)", statement) or re.search(r"(\w+)\(", statement)
    lock = " FOR UPDATE" if re.search("FOR (NO KEY )?UPDATE", statement) else ""
    return f"{verb} {name[1]}{lock}" if name else verb


class _Cursor(psycopg.Cursor):
    def execute(self, query, *arguments, **options):
        self.connection.before(query)
        return super().execute(query, *arguments, **options)

    def executemany(self, query, *arguments, **options):
        self.connection.before(query)
        return super().executemany(query, *arguments, **options)


class _Psycopg(psycopg.Connection):
    has_written = False

    @property
    def is_scheduled(self):
        """Without a transaction, it is only being set up or pinged."""
        return self.wire.is_scheduled and not self.autocommit

    def before(self, statement):
        if self.is_scheduled:
            self.wire.scheduler.backends.add(self.pgconn.backend_pid)
            self.prepared_max = None
            wait_for(self.wire.scheduler.turn(_summary(statement)))
            self.has_written |= not statement.lstrip().startswith("SELECT")
            if self.wire.fails("abort in a transaction", share=0.1):
                psycopg.Cursor(self).execute(_ABORT)

    def commit(self):
        if not self.is_scheduled or self.pgconn.transaction_status == TransactionStatus.IDLE:
            return super().commit()
        wait_for(self.wire.scheduler.turn("COMMIT"))
        has_written, self.has_written = self.has_written, False
        if self.wire.fails("abort at the commit"):
            self._roll_back()
            raise psycopg.OperationalError("The connection broke before the commit.")
        super().commit()
        self.wire.scheduler.has_released_locks = True
        if has_written:
            self.wire.after_commit()
            if self.wire.fails("lost answer to a commit"):
                raise psycopg.OperationalError(_LOST)
        return None

    def rollback(self):
        if self.is_scheduled and self.pgconn.transaction_status == TransactionStatus.INTRANS:
            wait_for(self.wire.scheduler.turn("ROLLBACK"))
        self.has_written = False
        if self.pgconn.transaction_status != TransactionStatus.IDLE:
            self._roll_back()

    def _roll_back(self):
        """psycopg's own way also drops every prepared statement, which slows the simulation."""
        self.pgconn.exec_(b"ROLLBACK")
        self.wire.scheduler.has_released_locks = True

    def wait(self, generator, *arguments, **options):
        if not self.is_scheduled:
            return super().wait(generator, *arguments, **options)
        try:
            wanted = next(generator)
            while True:
                wanted = generator.send(self._ready(wanted))
        except StopIteration as end:
            return end.value
        except psycopg.Error:
            self.wire.scheduler.has_released_locks = True
            raise

    def _ready(self, wanted):
        scheduler, socket, patience = self.wire.scheduler, [self.pgconn.socket], PATIENCE_SECONDS
        while True:
            readable, writable, _ = select.select(
                socket, socket if wanted & Wait.W else [], [], patience
            )
            if readable or writable:
                return Ready.R if readable else Ready.W
            granted, patience = scheduler.loop.create_future(), patience * 2
            go_on = partial(granted.set_result, None)
            if scheduler.suspend_if_waiting(ACTOR.get(), self.pgconn.backend_pid, go_on):
                wait_for(granted)


class _Asyncpg(asyncpg.Connection):
    async def fetch(self, statement, *arguments, **options):
        wire, send = self.wire, partial(super().fetch, statement, *arguments, **options)
        if not wire.is_scheduled:
            return await send()
        wire.scheduler.backends.add(self.get_server_pid())
        await wire.scheduler.turn(_summary(statement))
        if wire.fails("abort in a transaction", share=0.3):
            await self._send(super().execute(_ABORT))
        if "accept_bids" not in statement:
            return await self._send(send())
        if self.is_in_transaction():
            return await self._accept(send())
        if wire.scheduler.chance(_SLOW_COMMITS):
            await self._send(super().execute("BEGIN"))
            try:
                rows = await self._accept(send())
            except asyncpg.PostgresError:
                await self._send(super().execute("ROLLBACK"))
                raise
            await self.execute("COMMIT")
        else:
            rows = await self._accept(send())
            self._committed()
        return rows

    async def execute(self, statement, *arguments, **options):
        """The product uses this only to begin and end transactions."""
        if not self.wire.is_scheduled:
            return await super().execute(statement, *arguments, **options)
        await self.wire.scheduler.turn(statement.rstrip(";"))
        is_commit = statement.startswith("COMMIT")
        if is_commit and self.wire.fails("abort of accept_bids at the commit"):
            await self._send(super().execute("ROLLBACK"))
            raise ConnectionResetError("The connection broke before the commit.")
        status = await self._send(super().execute(statement, *arguments, **options))
        if is_commit:
            self._committed()
        return status

    async def _accept(self, sending):
        rows = await self._send(sending)
        outcomes = [row["outcome"] for row in rows]
        self.wire.scheduler.note(", ".join(outcomes))
        self.wire.scheduler.seen.update(f"move {each}" for each in outcomes)
        return rows

    def _committed(self):
        self.wire.after_commit()
        if self.wire.fails("lost answer to accept_bids"):
            raise ConnectionResetError(_LOST)

    async def _send(self, sending):
        scheduler = self.wire.scheduler
        scheduler.in_flight = ACTOR.get(), self.get_server_pid()
        try:
            return await sending
        finally:
            scheduler.in_flight, scheduler.has_released_locks = None, True
