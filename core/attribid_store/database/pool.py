"""The asyncpg pool for the busiest queries: keys, views and bids. All others use SQLModel."""

from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from typing import Any

import asyncpg

from attribid_store.database.async_connections import Connector
from attribid_store.database.connections import IDLE_LIMIT
from attribid_store.settings import Settings

Fetch = Callable[..., Awaitable[list[asyncpg.Record]]]

_STATEMENT_SECONDS = 10
_IDLE_SECONDS = 300
_LIMIT_IDLE_TIME = f"SET LOCAL {IDLE_LIMIT}"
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
    """Runs single statements or short transactions. No connection is held while waiting."""

    def __init__(self, settings: Settings) -> None:
        self._connector = Connector(settings.postgres)
        # asyncpg has no setting for TCP keepalives. Closing a connection that has been idle for as
        # long has the same effect: no request gets one that a firewall has forgotten.
        idle_seconds = int(settings.postgres.parameters.get("keepalives_idle", "0"))
        self._idle_seconds = min(idle_seconds or _IDLE_SECONDS, _IDLE_SECONDS)

    async def start(self) -> None:
        """Create the pool without connecting, so that a service can start before its database."""
        self._pool = await asyncpg.create_pool(
            connect=self._connector.connect,
            min_size=0,
            max_size=10,
            command_timeout=_STATEMENT_SECONDS,
            max_inactive_connection_lifetime=self._idle_seconds,
            reset=_nothing_to_reset,
        )

    def stop(self) -> None:
        """Close every connection."""
        self._pool.terminate()

    async def fetch(self, statement: str, *arguments: Any) -> list[asyncpg.Record]:
        """Return the statement's rows, or raise ``DatabaseDown``."""
        async with self._acquired() as connection:
            rows: list[asyncpg.Record] = await connection.fetch(statement, *arguments)
            return rows

    @asynccontextmanager
    async def connection(self) -> AsyncIterator[Fetch]:
        """Reserve one connection. Its ``fetch`` sends at once, without yielding to the loop."""
        async with self._acquired() as connection:
            yield connection.fetch

    @asynccontextmanager
    async def _acquired(self) -> AsyncIterator[Any]:
        try:
            async with self._pool.acquire(timeout=_STATEMENT_SECONDS) as connection:
                yield connection
        except _OUTAGES as error:
            raise DatabaseDown(f"{type(error).__name__}: {error}") from error

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Fetch]:
        """Run several statements as one transaction, which any exception rolls back."""
        async with self._acquired() as connection, connection.transaction():
            # If this process is cut off, PostgreSQL would keep its locks until TCP notices that.
            await connection.execute(_LIMIT_IDLE_TIME)
            yield connection.fetch


async def _nothing_to_reset(connection: object) -> None:
    """Skip asyncpg's reset, which costs a round trip. We never change a session's state."""
