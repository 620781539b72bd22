"""Alembic's entry point. The caller supplies the connection and commits."""

from alembic import context

from attribid_store.database.tables import Table

context.configure(
    connection=context.config.attributes["connection"], target_metadata=Table.metadata
)
context.run_migrations()
