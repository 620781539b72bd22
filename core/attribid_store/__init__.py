"""PostgreSQL and Redis: tables, migrations, the unit of work, and the life of an auction."""
