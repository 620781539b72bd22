"""Connections to PostgreSQL, which holds all truth, and what its absence looks like."""

from typing import Any

import psycopg
from pydantic_core import to_json
from sqlalchemy import Engine, create_engine, exc

from attribid_store.settings import Settings

#: The newest migration. An older database is not ready; a newer one is, by the migrations' rule.
SCHEMA_REVISION = "0008"
CONNECT_SECONDS = 2

# A process that freezes in a transaction must not hold its lots' locks for ever.
_SESSION = "SET idle_in_transaction_session_timeout = '30s'; SET TIME ZONE 'UTC'"


def compact_json(document: Any) -> str:
    """JSON without spare white space."""
    return to_json(document).decode()


def make_engine(settings: Settings) -> Engine:
    """A small pool that connects when first used, and again after the server restarts."""

    def connect() -> psycopg.Connection[Any]:
        connection = psycopg.connect(
            settings.dsn, connect_timeout=CONNECT_SECONDS, tcp_user_timeout=10_000, autocommit=True
        )
        connection.execute(_SESSION)
        connection.autocommit = False
        return connection

    return create_engine(
        "postgresql+psycopg://",
        creator=connect,
        pool_size=4,
        max_overflow=6,
        pool_timeout=10,
        pool_pre_ping=True,
        hide_parameters=True,
        json_serializer=compact_json,
    )


def is_outage(error: BaseException) -> bool:
    """Whether an error from SQLAlchemy means that the same call may well succeed later."""
    if isinstance(error, exc.DBAPIError):
        missing = isinstance(error.orig, psycopg.errors.UndefinedTable)
        return missing or error.connection_invalidated or isinstance(error, exc.OperationalError)
    return isinstance(error, exc.TimeoutError)
