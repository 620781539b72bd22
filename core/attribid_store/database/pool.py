"""The asyncpg pool of the hot paths: keys, views and bids. All else goes through SQLModel."""

from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from typing import Any

import asyncpg

from attribid_store.database.connections import CONNECT_SECONDS
from attribid_store.settings import Settings

Fetch = Callable[..., Awaitable[list[asyncpg.Record]]]

_STATEMENT_SECONDS = 10
_OUTAGES = (
    OSError,
    asyncpg.InterfaceError,
    asyncpg.InternalClientError,
    asyncpg.PostgresConnectionError,
    asyncpg.OperatorInterventionError,
    asyncpg.InsufficientResourcesError,
    asyncpg.InvalidAuthorizationSpecificationError,
    asyncpg.InvalidCatalogNameError,
    asyncpg.UndefinedTableError,
    asyncpg.ReadOnlySQLTransactionError,
    asyncpg.TransactionRollbackError,
)


class DatabaseDown(Exception):
    """PostgreSQL did not answer. A write may or may not have been committed."""


class Pool:
    """Runs single statements, each its own transaction. No connection is held while waiting."""

    def __init__(self, settings: Settings) -> None:
        self._dsn = settings.dsn

    async def start(self) -> None:
        """Connects to nothing yet, so that a service can start before its database."""
        self._pool = await asyncpg.create_pool(
            self._dsn,
            min_size=0,
            max_size=10,
            timeout=CONNECT_SECONDS,
            command_timeout=_STATEMENT_SECONDS,
            reset=_nothing_to_reset,
        )

    def stop(self) -> None:
        """Drop every connection."""
        self._pool.terminate()

    async def fetch(self, statement: str, *arguments: Any) -> list[asyncpg.Record]:
        """The statement's rows, or ``DatabaseDown``."""
        async with self.connection() as fetch:
            return await fetch(statement, *arguments)

    @asynccontextmanager
    async def connection(self) -> AsyncIterator[Fetch]:
        """``fetch`` on one connection, which sends each statement without a turn of the loop."""
        try:
            async with self._pool.acquire(timeout=_STATEMENT_SECONDS) as connection:
                yield connection.fetch
        except _OUTAGES as error:
            raise DatabaseDown(f"{type(error).__name__}: {error}") from error


async def _nothing_to_reset(connection: object) -> None:
    """By default asyncpg spends a round trip on each release, undoing what we never do."""
