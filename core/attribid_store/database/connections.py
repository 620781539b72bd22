"""SQLAlchemy's connections to PostgreSQL, directly or through a pooler such as PgBouncer."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
from psycopg.conninfo import make_conninfo
from psycopg.types.json import set_json_loads
from pydantic_core import from_json, to_json
from sqlalchemy import Connection, Engine, create_engine, event, exc, func, select

from attribid_store.settings import Settings

#: The newest migration. A database with an older one is not ready. One with a newer migration is,
#: because each migration must work with the previous release's code.
SCHEMA_REVISION = "0020"

# A process that freezes during a transaction must not hold its lots' locks for ever.
IDLE_LIMIT = "idle_in_transaction_session_timeout = '30s'"
# While a connection waits for an answer it sends nothing, so only keepalives show that the server
# is out of reach. The system would send the first one after two hours.
_KEEPALIVES = {"keepalives_idle": "5", "keepalives_interval": "1"}


def compact_json(document: Any) -> str:
    """JSON without unnecessary white space."""
    return to_json(document).decode()


def make_engine(settings: Settings) -> Engine:
    """A small pool that connects when first used, and again after the server restarts."""
    conninfo = make_conninfo("", **(_KEEPALIVES | dict(settings.postgres.parameters)))
    engine = create_engine(
        "postgresql+psycopg://",
        creator=lambda: _connect(conninfo),
        pool_size=4,
        max_overflow=6,
        pool_timeout=10,
        pool_pre_ping=True,
        hide_parameters=True,
        json_serializer=compact_json,
    )
    event.listen(engine, "begin", _limit_idle_time_behind_pooler)
    return engine


def direct_connection_query(announced_pid: int) -> str:
    """A query that returns one row on a direct connection, and no row behind a pooler.

    At login, a pooler announces a process id of its own invention. Behind it, each transaction may
    run on a different server connection, so prepared statements and session settings do not work.
    """
    return f"SELECT WHERE pg_backend_pid() = {announced_pid:d}"


@contextmanager
def try_long_lock(engine: Engine, name: str) -> Iterator[bool]:
    """Try to take a lock for a slow job, and yield whether that succeeded.

    A transaction that does nothing else holds the lock. A session's lock would stay on one of a
    pooler's server connections after this process had disconnected.
    """
    with engine.begin() as connection:
        taken = connection.scalar(select(func.pg_try_advisory_xact_lock(func.hashtext(name))))
        connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
        yield taken is True


def is_outage(error: BaseException) -> bool:
    """Whether an error from SQLAlchemy is temporary, so that the same call may succeed later."""
    if isinstance(error, exc.DBAPIError):
        missing = isinstance(error.orig, psycopg.errors.UndefinedTable)
        return missing or error.connection_invalidated or isinstance(error, exc.OperationalError)
    return isinstance(error, exc.TimeoutError)


def _connect(conninfo: str) -> psycopg.Connection[Any]:
    connection = psycopg.connect(conninfo, client_encoding="UTF8", autocommit=True)
    try:
        if connection.execute(direct_connection_query(connection.info.backend_pid)).rowcount:
            connection.execute(f"SET {IDLE_LIMIT}")
        else:
            connection.prepare_threshold = None
        # PgBouncer remembers each client's time zone, so this also works behind it.
        connection.execute("SET TIME ZONE 'UTC'")
    except BaseException:
        connection.close()
        raise
    # This is faster than the default and, unlike orjson, reads integers of any size exactly.
    set_json_loads(from_json, connection)
    connection.autocommit = False
    return connection


def _limit_idle_time_behind_pooler(connection: Connection) -> None:
    driver: Any = connection.connection.driver_connection
    is_behind_pooler = driver.prepare_threshold is None
    if is_behind_pooler:
        connection.exec_driver_sql(f"SET LOCAL {IDLE_LIMIT}")
