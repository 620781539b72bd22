"""Alembic migrations.

A released migration never changes, and the previous release's code must still run on the migrated
tables.
"""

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
