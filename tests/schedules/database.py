"""A real PostgreSQL server of the simulation's own, whose clock the simulation sets."""

from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta

import psycopg

from attribid_cli.launcher.folder import DataFolder
from attribid_cli.launcher.postgres import Postgres
from attribid_cli.launcher.supervisor import Supervisor
from attribid_store.monitoring import heartbeats
from attribid_store.settings import Settings
from attribid_store.setup import prepare

EPOCH = datetime(2100, 1, 1, tzinfo=UTC)
MICROSECOND = timedelta(microseconds=1)

# With pg_catalog last in the search path, these functions hide PostgreSQL's own. The time is a
# sequence, because that is the same for all transactions. Each reading takes a microsecond.
_CLOCK = f"""
    CREATE SEQUENCE microseconds;
    SELECT nextval('microseconds');
    CREATE FUNCTION public.clock_timestamp() RETURNS timestamptz VOLATILE LANGUAGE plpgsql AS $$
    BEGIN
        RETURN timestamptz '{EPOCH}' + nextval('microseconds') * interval '1 microsecond';
    END $$;
    CREATE FUNCTION public.statement_timestamp() RETURNS timestamptz STABLE LANGUAGE plpgsql AS $$
    BEGIN
        RETURN timestamptz '{EPOCH}' + last_value * interval '1 microsecond' FROM microseconds;
    END $$;
    CREATE FUNCTION public.now() RETURNS timestamptz STABLE LANGUAGE sql
        RETURN public.statement_timestamp();
    ALTER DATABASE attribid SET search_path = public, pg_catalog;
    -- No server crashes here, so no commit needs to wait for the disk.
    ALTER DATABASE attribid SET synchronous_commit = off;
    -- The scheduler finds deadlocks itself, and at once.
    ALTER DATABASE attribid SET deadlock_timeout = '1h';
"""


class Database:
    """The simulation's own connection, which is not scheduled and never waits for a lock."""

    def __init__(self, settings, connection):
        self.settings, self._connection = settings, connection
        self._cursor = psycopg.RawCursor(connection)

    def rows(self, statement, *arguments):
        self._cursor.execute(statement, arguments or None)
        return self._cursor.fetchall() if self._cursor.rownumber is not None else []

    def value(self, statement, *arguments):
        [(found,)] = self.rows(statement, *arguments)
        return found

    def now(self):
        return self.value("SELECT statement_timestamp()")

    def pass_time(self, time, *, services_are_up=True):
        """If the services are up, their heartbeats go on all the while."""
        if services_are_up:
            self.heartbeat()
        ticks = time // MICROSECOND
        self.rows("SELECT setval('microseconds', nextval('microseconds') + $1::bigint)", ticks)
        if services_are_up:
            self.rows("UPDATE pulses SET seen_at = clock_timestamp() WHERE name <> 'sweep'")

    def heartbeat(self):
        """The services' real heartbeat, which records any outage that it ends."""
        for service in (heartbeats.INTAKE, heartbeats.RFQ_SERVICE):
            self.rows(heartbeats._HEARTBEAT.replace("$1", f"'{service}'"))

    def forget_pending_work(self):
        """Leave nothing for the next schedule's sweeps, whatever became of the last schedule."""
        self.heartbeat()
        self.rows("""
            DELETE FROM outages;
            UPDATE lots SET due_at = NULL WHERE due_at IS NOT NULL;
            UPDATE plans SET due_at = NULL WHERE due_at IS NOT NULL;
            UPDATE rfqs SET closing_due_at = NULL, opens_at = NULL
            WHERE closing_due_at IS NOT NULL OR status = 'scheduled'
        """)


@contextmanager
def running_database(path):
    with ExitStack() as running:
        folder = running.enter_context(DataFolder(path))
        server = Postgres(folder, running.enter_context(Supervisor(folder)))
        server.launch()
        server.wait_ready()
        with psycopg.connect(server.url, autocommit=True) as connection:
            connection.execute(_CLOCK)
        settings = Settings(server.url, secret_key="a secret key for simulated schedules only")
        prepare(server.url, settings.secret_key, None)
        yield Database(
            settings, running.enter_context(psycopg.connect(server.url, autocommit=True))
        )
