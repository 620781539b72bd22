from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from attribid_store.database.connections import SCHEMA_REVISION
from attribid_store.database.migrations import config
from attribid_store.database.tables import Table


def test_the_migrations_build_exactly_the_tables_that_the_code_describes(store):
    with store.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Table.metadata) == []
        assert ScriptDirectory.from_config(config(connection)).get_heads() == [SCHEMA_REVISION]
