"""Sending many writes in one statement. A round trip costs more than writing a few rows."""

import json
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any
from uuid import UUID

import orjson
import psycopg
from sqlalchemy import JSON, Connection, exc

from attribid_store.database.tables import Table

Rows = Sequence[Mapping[str, Any]]

#: From this many rows on, COPY saves more than its own round trips cost.
_COPIED_ROWS = 50
_MICROSECOND = timedelta(microseconds=1)


class Batch:
    """Collects writes that do not depend on each other.

    Each has rows with the same columns, which travel as one JSON document.
    """

    def __init__(self, connection: Callable[[], Connection]) -> None:
        self._connection = connection
        self._statements: list[str] = []
        self._values: list[Any] = []

    def insert(self, table: type[Table], rows: Rows) -> None:
        """Add these rows, in this order. Very many are sent at once."""
        if len(rows) >= _COPIED_ROWS:
            _copy(self._connection(), table, rows)
        else:
            self.add(_insert(table, tuple(rows[0])), _document(rows))

    def update(self, table: type[Table], rows: Rows) -> None:
        """Set these columns of the rows that have this ``pk``."""
        keys = ",".join(str(row["pk"]) for row in rows)
        self.add(_update(table, tuple(rows[0])), _document(rows), f"{{{keys}}}")

    def add(self, statement: str, *values: Any) -> None:
        """Add a statement that has a ``%s`` for each value. Only the last may begin with WITH."""
        self._statements.append(statement)
        self._values += values

    def send(self) -> None:
        """Run the collected statements."""
        if self._statements:
            joined = _joined(tuple(self._statements))
            self._connection().exec_driver_sql(joined, tuple(self._values))
            self._statements, self._values = [], []


@lru_cache(256)
def _joined(statements: tuple[str, ...]) -> str:
    *others, last = statements
    if not others:
        return last
    named = ", ".join(f"write_{number} AS ({each})" for number, each in enumerate(others))
    rest = last.removeprefix("WITH")
    return f"WITH {named}{' ' if rest == last else ','}{rest}"


@lru_cache(256)
def _insert(table: type[Table], columns: tuple[str, ...]) -> str:
    names = ", ".join(columns)
    return f"INSERT INTO {table.__tablename__} ({names}) SELECT {names} FROM {_rows(table)}"


@lru_cache(256)
def _update(table: type[Table], columns: tuple[str, ...]) -> str:
    changes = ", ".join(f"{name} = given.{name}" for name in columns if name != "pk")
    # The planner cannot see the keys inside the JSON, and might read the whole table to find them.
    return (
        f"UPDATE {table.__tablename__} AS stored SET {changes} FROM {_rows(table)} "
        "WHERE stored.pk = given.pk AND stored.pk = ANY (CAST(%s AS bigint[]))"
    )


def _rows(table: type[Table]) -> str:
    return f"json_populate_recordset(NULL::{table.__tablename__}, %s) AS given"


def _document(values: Any) -> str:
    try:
        return orjson.dumps(values, _as_text).decode()
    except orjson.JSONEncodeError:  # It cannot write an integer of over 64 bits.
        return json.dumps(values, default=_as_text, ensure_ascii=False, separators=(",", ":"))


def _as_text(value: object) -> str:
    if isinstance(value, timedelta):
        return f"{value // _MICROSECOND} microseconds"
    if isinstance(value, Decimal | datetime | UUID):
        return str(value)
    raise TypeError(f"A {type(value).__name__} cannot be sent as JSON.")


def _copy(connection: Connection, table: type[Table], rows: Rows) -> None:
    columns, types = list(rows[0]), Table.metadata.tables[str(table.__tablename__)].columns
    documents = [n for n, name in enumerate(columns) if isinstance(types[name].type, JSON)]
    statement = f"COPY {table.__tablename__} ({', '.join(columns)}) FROM STDIN"
    driver: Any = connection.connection.driver_connection
    try:
        with driver.cursor() as cursor, cursor.copy(statement) as copy:
            for row in rows:
                values = [row[name] for name in columns]
                for place in documents:
                    if values[place] is not None:
                        values[place] = _document(values[place])
                copy.write_row(values)
    except psycopg.Error as error:
        # SQLAlchemy has no COPY. Callers tell an outage from a fault by its classes of error.
        kind = (
            exc.OperationalError if isinstance(error, psycopg.OperationalError) else exc.DBAPIError
        )
        if driver.closed:
            connection.invalidate()
        raise kind(statement, None, error) from error
