"""Opens asyncpg connections that follow the same URL parameters as libpq does."""

import asyncio
import random
from typing import TYPE_CHECKING, Any
from urllib.parse import urlencode

import asyncpg

from attribid_store.database.connections import direct_connection_query
from attribid_store.urls.postgres import PostgresUrl

#: The parameters that asyncpg reads as libpq does. It would send any other to the server.
_READ_BY_ASYNCPG = {
    *("dbname", "user", "password", "passfile", "service", "krbsrvname", "gsslib"),
    *("sslmode", "sslnegotiation", "sslrootcert", "sslcert", "sslkey", "sslpassword", "sslcrl"),
    *("ssl_min_protocol_version", "ssl_max_protocol_version"),
}
#: For each ``target_session_attrs``, a query that returns a row on a suitable server.
_SUITABLE = {
    "read-write": "SELECT WHERE current_setting('transaction_read_only') = 'off'",
    "primary": "SELECT WHERE NOT pg_is_in_recovery()",
}
_ONE_ROW = "SELECT 1"
_CACHED_STATEMENTS = 100
_ARRAY_TYPES = """
    SELECT NULL::bigint[], NULL::integer[], NULL::bytea[], NULL::boolean[], NULL::numeric[],
           NULL::varchar[], NULL::uuid[], NULL::timestamptz[], NULL::json[]
"""

if TYPE_CHECKING:
    Connection = asyncpg.Connection[asyncpg.Record]
else:
    Connection = asyncpg.Connection


class Connector:
    """Tries the URL's hosts in turn, and gives each of them the whole ``connect_timeout``."""

    def __init__(self, url: PostgresUrl) -> None:
        self._hosts, self._parameters = url.hosts, url.parameters
        known = {name: text for name, text in url.parameters.items() if name in _READ_BY_ASYNCPG}
        self._dsn = f"postgresql://?{urlencode(known)}"
        settings = {
            "options": url.parameters.get("options"),
            "application_name": url.parameters.get("application_name")
            or url.parameters.get("fallback_application_name"),
        }
        self._server_settings = {name: text for name, text in settings.items() if text}
        self._expects_pooler = False

    async def connect(self, *_: object, **options: Any) -> Connection:
        """Connect to the first suitable host. ``options`` go to ``asyncpg.connect``."""
        hosts = list(self._hosts)
        if self._parameters.get("load_balance_hosts") == "random":
            random.shuffle(hosts)
        for host, port in hosts[:-1]:
            try:
                return await self._connect_in_time(options | {"host": host, "port": port})
            except (OSError, asyncpg.PostgresError, asyncpg.InterfaceError):
                continue
        host, port = hosts[-1]
        return await self._connect_in_time(options | {"host": host, "port": port})

    async def _connect_in_time(self, options: dict[str, Any]) -> Connection:
        async with asyncio.timeout(int(self._parameters["connect_timeout"]) or None):
            expected_pooler = self._expects_pooler
            connection, found_pooler = await self._open(options, caches=not expected_pooler)
            self._expects_pooler = found_pooler
            if found_pooler and not expected_pooler:
                # The statement cache cannot be turned off on an open connection.
                connection.terminate()
                connection, _ = await self._open(options, caches=False)
            return connection

    async def _open(self, options: dict[str, Any], *, caches: bool) -> tuple[Connection, bool]:
        """Return a connection, and whether it goes through a pooler."""
        options = options | {
            "timeout": None,
            "statement_cache_size": _CACHED_STATEMENTS if caches else 0,
            "server_settings": self._server_settings,
            # asyncpg's own check uses a prepared statement, which fails behind a pooler.
            "target_session_attrs": "any",
        }
        connection: Connection = await asyncpg.connect(self._dsn, **options)
        try:
            wanted = self._parameters.get("target_session_attrs", "any")
            # Without arguments, ``execute`` prepares no statement.
            if wanted in _SUITABLE and await connection.execute(_SUITABLE[wanted]) != _ONE_ROW:
                raise ConnectionError(f"The server does not match target_session_attrs={wanted}.")
            status = await connection.execute(direct_connection_query(connection.get_server_pid()))
            if status != _ONE_ROW and not caches:
                await _look_up_array_types(connection)
        except BaseException:
            connection.terminate()
            raise
        return connection, status != _ONE_ROW


async def _look_up_array_types(connection: Connection) -> None:
    """Make asyncpg look up the array types that our statements use, inside one transaction.

    It turns JIT compilation off for the session during its lookup. Behind a pooler the lookup would
    run on another session, where compiling it takes seconds.
    """
    async with connection.transaction():
        await connection.fetch(_ARRAY_TYPES)
