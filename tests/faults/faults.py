"""Every kind of fault. Each lasts for the length of its ``with`` block."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import redis


def _kill_one(kind, cluster, random):
    return cluster.killed([random.choice(cluster.names[kind])])


def _kill_all(kind, cluster, random):
    return cluster.killed(cluster.names[kind])


@contextmanager
def _freeze_redis(cluster, random):
    pid = cluster.supervisor.pid("redis")
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


@contextmanager
def _empty_redis(cluster, random):
    """Over and over, since a queue is mostly empty already."""
    is_over = threading.Event()

    def keep_emptying():
        with redis.Redis.from_url(cluster.servers.redis_url) as client:
            client.flushall()
            while not is_over.wait(0.02):
                client.flushall()

    with ThreadPoolExecutor(1) as pool:
        emptying = pool.submit(keep_emptying)
        try:
            yield
        finally:
            is_over.set()
        emptying.result()


FAULTS = {
    "kill one intake": partial(_kill_one, "intake"),
    "kill both intakes": partial(_kill_all, "intake"),
    "kill one RFQ service": partial(_kill_one, "rfq"),
    "kill both RFQ services": partial(_kill_all, "rfq"),
    "kill one worker": partial(_kill_one, "worker"),
    "kill both workers": partial(_kill_all, "worker"),
    "kill beat": partial(_kill_all, "beat"),
    "kill PostgreSQL": partial(_kill_all, "postgres"),
    "freeze Redis": _freeze_redis,
    "empty Redis": _empty_redis,
    "restart Redis": partial(_kill_all, "redis"),
}


def schedule(random, count):
    """Every kind once, in a random order, and so on until there are enough."""
    kinds = []
    while len(kinds) < count:
        kinds += random.sample(list(FAULTS), len(FAULTS))
    return kinds[:count]
