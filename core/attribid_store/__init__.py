"""PostgreSQL and Redis: tables, migrations, the unit of work, access and monitoring."""
