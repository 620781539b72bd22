"""Checks at start that Attribid can use the database with the settings in its URL."""

import asyncio

import asyncpg
from sqlalchemy.exc import DBAPIError

from attribid_store.database.async_connections import Connector
from attribid_store.database.connections import make_engine
from attribid_store.settings import Settings, SettingsError

#: Failures that waiting will not solve, and their fixes. libpq gives them no error code.
_PERMANENT = {
    "authentication failed": "Check the user name and the password.",
    "no password supplied": "Add the password to the URL.",
    "certificate": "Use the host name in the certificate, and name its authority in sslrootcert.",
    "server does not support SSL": "Turn on TLS on the server, or change sslmode.",
    "sslnegotiation": "Change sslmode or sslnegotiation.",
    "unsupported startup parameter": "PgBouncer does not pass it on. Remove it from the URL.",
    "unrecognized configuration parameter": "Correct the option named options.",
    "statement pooling": "Set PgBouncer's pool_mode to transaction or session.",
}


def check_database(settings: Settings) -> str | None:
    """Return why the database does not answer at the moment, or None if it does.

    Raises ``SettingsError`` for a problem that waiting will not solve.
    """
    engine = make_engine(settings)
    try:
        with engine.begin() as connection:
            connection.exec_driver_sql("SELECT")
    except DBAPIError as error:
        cause = " ".join(str(error.orig).split())
        for symptom, fix in _PERMANENT.items():
            if symptom in cause:
                raise _unusable(f"{cause.rstrip('.')}. {fix}") from None
        return cause
    finally:
        engine.dispose()
    return None


def require_both_drivers(settings: Settings) -> None:
    """If psycopg can connect, asyncpg must be able to as well. Otherwise only bids would fail."""

    async def connect() -> None:
        await (await Connector(settings.postgres).connect()).close()

    if check_database(settings) is None:
        try:
            asyncio.run(connect())
        except (OSError, ValueError, asyncpg.PostgresError, asyncpg.InterfaceError) as error:
            raise _unusable(
                f"asyncpg, the driver for bids, cannot connect ({type(error).__name__}: {error}). "
                "Check the URL's options."
            ) from None


def _unusable(reason: str) -> SettingsError:
    return SettingsError(f"ATTRIBID_DATABASE_URL is not usable. {reason}")
