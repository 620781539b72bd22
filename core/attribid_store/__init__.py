"""PostgreSQL and Redis: tables, migrations, the unit of work, and the life of an auction."""

#: Internal: no name in this package is promised to stay.
__all__: list[str] = []
