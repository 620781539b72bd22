"""What the whole stack uses during one step of a benchmark."""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import psycopg

from attribid_cli.bench.rig import Json, Rig

_PROCESSES = "postgres", "redis", "rfq", "intake", "worker", "beat"
_TABLES = "lots", "bids", "rounds", "journal", "events"
_SAMPLE_SECONDS = 5
_CONNECTIONS = """
    SELECT count(*) FROM pg_stat_activity
    WHERE datname = current_database() AND backend_type = 'client backend'
"""


def measured(rig: Rig, step: Callable[[], Json]) -> Json:
    """Run the step, and wait until the worker has sent its events. Add what that used."""
    used, stored, outages = rig.cpu_seconds(*_PROCESSES), _bytes(rig), _outages(rig)
    is_over, began = threading.Event(), time.perf_counter()
    with ThreadPoolExecutor(1) as sampler:
        peaks = sampler.submit(_peaks, rig, is_over)
        try:
            figures = step()
            ended = time.perf_counter()
            rig.settle()
            settled = time.perf_counter()
        finally:
            is_over.set()
    return figures | {
        "seconds": round(ended - began, 1),
        "seconds_more_for_events": round(settled - ended, 1),
        "cpu_seconds": {
            name: round(n - used[name], 1) for name, n in rig.cpu_seconds(*_PROCESSES).items()
        },
        **peaks.result(),
        "stored_mb": {name: round((n - stored[name]) / 1e6, 1) for name, n in _bytes(rig).items()},
        "outages": _outages(rig) - outages,
        "load_average": round(os.getloadavg()[0], 1),
    }


def _peaks(rig: Rig, is_over: threading.Event) -> Json:
    memory, connections = dict.fromkeys(_PROCESSES, 0), 0
    with psycopg.connect(rig.stack.database_url, autocommit=True) as sql:
        while True:
            memory = {name: max(most, round(rig.megabytes(name))) for name, most in memory.items()}
            [(count,)] = sql.execute(_CONNECTIONS)
            connections = max(connections, count - 2)  # The benchmark has two of its own.
            if is_over.wait(_SAMPLE_SECONDS):
                return {"peak_mb": memory, "peak_connections": connections}


def _bytes(rig: Rig) -> dict[str, int]:
    """The largest tables with their indexes, and the whole database."""
    query = """
        SELECT name, pg_total_relation_size(name) FROM unnest(%s::text[]) AS name
        UNION ALL SELECT 'all', pg_database_size(current_database())
    """
    return dict(rig.sql.execute(query, [list(_TABLES)]).fetchall())


def _outages(rig: Rig) -> int:
    """A service that is starved of processor time misses heartbeats, which extends every round."""
    [(count,)] = rig.sql.execute("SELECT count(*) FROM outages")
    return int(count)
