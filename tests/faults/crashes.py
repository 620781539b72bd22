"""Killing PostgreSQL at the moment when it has the most to lose.

A killed PostgreSQL loses only the end of its log that it has not yet written. Ordinarily some other
commit or a background process writes that within milliseconds, so the log is stalled beforehand.
"""

import time
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import UTC, datetime
from functools import partial

import psutil
import psycopg

_STALL_SECONDS, _RECEIPT_SECONDS = 1, 2
#: Each of these commits sleeps for 0.1 seconds while it holds the lock for writing the log.
_SLOW_COMMITS = "SET commit_siblings = 0; SET commit_delay = 100000"
_COMMIT_FOR_EVER = b"""
    DO $$ BEGIN LOOP PERFORM pg_logical_emit_message(true, '', ''); COMMIT; END LOOP; END $$
"""


@contextmanager
def kill_postgres(cluster, traffic, random):
    """It counts if it came with the receipt for a move that was made after the log had stalled."""
    processes, came_at_a_receipt = [], False
    with ExitStack() as held:
        # Another fault may have stopped the server.
        with suppress(psycopg.OperationalError, psutil.NoSuchProcess):
            if pid := cluster.pid("postgres"):
                server = psutil.Process(pid)
                blocker = _start_blocker(held.enter_context(closing(cluster.sql())))
                processes = [*server.children(), server]
                came_at_a_receipt = _freeze_at_a_receipt(traffic, blocker, processes)
        with cluster.killed(["postgres"]):
            # The supervisor finds backends by their titles. One may be frozen before it has one.
            _send(psutil.Process.kill, processes)
            yield lambda: came_at_a_receipt


def _start_blocker(sql):
    """A backend that almost always holds the lock for writing the log."""
    sql.execute(_SLOW_COMMITS)
    sql.pgconn.send_query(_COMMIT_FOR_EVER)
    time.sleep(0.05)
    return psutil.Process(sql.info.backend_pid)


def _freeze_at_a_receipt(traffic, blocker, processes):
    """Freezing processes that are already known is much quicker than the supervisor's kill."""
    blocker.suspend()
    freeze = partial(_send, psutil.Process.suspend, processes)
    with traffic.at_a_receipt(freeze, since=datetime.now(UTC)) as has_come:
        traffic.release_requests()
        if not has_come.wait(_STALL_SECONDS):
            blocker.resume()
            has_come.wait(_RECEIPT_SECONDS)
    return has_come.is_set()


def _send(signal, processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            signal(process)
