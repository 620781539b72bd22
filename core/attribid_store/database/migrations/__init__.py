"""Alembic migrations. A released one never changes, and each must run beside the older code."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from sqlalchemy import Connection, text


def config(connection: Connection) -> Config:
    """Alembic's configuration for these migrations on this connection."""
    found = Config(attributes={"connection": connection})
    found.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    return found


def upgrade(connection: Connection) -> None:
    """Bring the database up to date, within the caller's transaction. Safe to run twice at once."""
    connection.execute(text("SELECT pg_advisory_xact_lock(hashtext('attribid.migrate'))"))
    command.upgrade(config(connection), "head")
