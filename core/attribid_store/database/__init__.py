"""PostgreSQL: connections, tables, migrations, the event outbox and encryption at rest."""
