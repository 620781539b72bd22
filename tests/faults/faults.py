"""Every kind of fault.

Each lasts for the length of its ``with`` block. The block is given a function that says, after the
block, whether the fault really took effect.
"""

import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial

import psycopg
import redis

from tests.faults.crashes import kill_postgres
from tests.faults.links import HAS_BLACK_HOLES

KILL_WHILE_SOLVING = "kill a worker while it solves"
_SERVICES = {"intake": "intake", "rfq": "the RFQ service", "worker": "a worker"}
_NO_SPACE = "No space left on device"
_SOLVER_SECONDS = 10


@dataclass(frozen=True)
class Fault:
    #: Called with the cluster, the traffic and a ``Random``.
    inject: Callable
    #: Two faults with one target do not overlap.
    target: str
    #: Starting a service or a worker again takes most of a run's processor time.
    restarts_python: bool = False
    #: It chooses the moment for the burst of requests itself.
    releases_requests: bool = False


@contextmanager
def _kill(kind, cluster, traffic, random, *, everyone=True):
    names = cluster.names[kind] if everyone else [random.choice(cluster.names[kind])]
    were_running = all(map(cluster.pid, names))
    with cluster.killed(names):
        yield lambda: were_running


@contextmanager
def _kill_while_solving(cluster, traffic, random):
    """It counts if the worker had a solver process, and a plan's lease outlived the worker."""
    traffic.ask_for_a_plan()
    until = time.monotonic() + _SOLVER_SECONDS
    while not (names := cluster.solving_workers()) and time.monotonic() < until:
        time.sleep(0.05)
    time.sleep(random.uniform(0, 0.3))
    with cluster.killed(names):
        was_solving = False
        with suppress(psycopg.OperationalError), cluster.sql() as sql:
            was_solving = sql.execute("SELECT FROM plans WHERE state = 'solving'").rowcount > 0
        yield lambda: bool(names) and was_solving


@contextmanager
def _freeze_redis(cluster, traffic, random):
    pid = cluster.pid("redis")
    os.kill(pid, signal.SIGSTOP)
    try:
        yield lambda: True
    finally:
        os.kill(pid, signal.SIGCONT)


@contextmanager
def _empty_redis(cluster, traffic, random):
    """Over and over, since a queue is mostly empty already."""
    with redis.Redis.from_url(cluster.servers.redis_url) as client, _repeated(client.flushall):
        yield lambda: True


@contextmanager
def _cut(kind, how, cluster, traffic, random):
    with cluster.links[kind].cut(how, after_messages=random.randint(1, 10)) as was_cut:
        yield lambda: was_cut


@contextmanager
def _fill_disk(cluster, traffic, random, *, crashes):
    """A table that cannot grow fails one statement. A log that cannot grow stops PostgreSQL."""
    words = ("PANIC", _NO_SPACE) if crashes else ("could not extend file", _NO_SPACE)
    has_said = cluster.watch_log("postgres", words)

    def use_up_the_log():
        # The log's files are made in advance, and are far larger than a short fault's traffic.
        with suppress(psycopg.OperationalError), cluster.sql() as sql:
            while not has_said():
                sql.execute("SELECT pg_logical_emit_message(true, '', ''), pg_switch_wal()")

    cluster.excuse("postgres")
    with cluster.disk.full() as fill, _repeated(fill):
        if crashes:
            use_up_the_log()
        yield has_said


@contextmanager
def _repeated(action):
    is_over = threading.Event()

    def repeat():
        action()
        while not is_over.wait(0.02):
            action()

    with ThreadPoolExecutor(1) as pool:
        repeating = pool.submit(repeat)
        try:
            yield
        finally:
            is_over.set()
        repeating.result()


FAULTS = {
    "kill one intake": Fault(partial(_kill, "intake", everyone=False), "intake", True),
    "kill both intakes": Fault(partial(_kill, "intake"), "intake", True),
    "kill one RFQ service": Fault(partial(_kill, "rfq", everyone=False), "rfq", True),
    "kill both RFQ services": Fault(partial(_kill, "rfq"), "rfq", True),
    "kill one worker": Fault(partial(_kill, "worker", everyone=False), "worker", True),
    "kill both workers": Fault(partial(_kill, "worker"), "worker", True),
    KILL_WHILE_SOLVING: Fault(_kill_while_solving, "worker", True),
    "kill beat": Fault(partial(_kill, "beat"), "beat", True),
    "kill PostgreSQL": Fault(kill_postgres, "postgres", releases_requests=True),
    "freeze Redis": Fault(_freeze_redis, "redis"),
    "empty Redis": Fault(_empty_redis, "redis"),
    "restart Redis": Fault(partial(_kill, "redis"), "redis"),
    "full disk, failed statements": Fault(partial(_fill_disk, crashes=False), "disk"),
    "full disk, PostgreSQL stops": Fault(partial(_fill_disk, crashes=True), "disk"),
    **{
        f"{how} for {words}": Fault(partial(_cut, kind, how), f"{kind}'s link")
        for how in ("reset", "black hole")
        for kind, words in _SERVICES.items()
    },
}


def impossible_faults(cluster):
    """By kind, what it needs and does not have here."""
    reasons = {}
    for kind, fault in FAULTS.items():
        if fault.target == "disk" and not cluster.disk:
            reasons[kind] = f"the right to mount a tmpfs ({cluster.why_no_disk})"
        elif kind.startswith("black hole") and not HAS_BLACK_HOLES:
            reasons[kind] = "Linux"
    return reasons
