"""The worker process."""

import logging
import os
import pkgutil
import socket
from collections.abc import Callable
from functools import cache
from typing import Any

from celery import Celery

from attribid_store.database import is_outage
from attribid_store.settings import Settings
from attribid_store.work import Store
from attribid_worker.tasks import TASKS, Task, keep_our_logging

log = logging.getLogger(__name__)


def run_worker(settings: Settings, concurrency: int) -> int:
    """Work until a signal; return the exit code."""
    keep_our_logging()
    app = Celery("attribid", broker=settings.redis_url)
    app.conf.update(
        # Messages only say "look at the database", so losing one costs nothing, whereas a message
        # left unacknowledged when Redis restarts makes Celery 5.7 exit.
        task_acks_late=False,
        worker_prefetch_multiplier=1,
        task_ignore_result=True,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        worker_enable_remote_control=False,
        worker_redirect_stdouts=False,
    )
    # Called only in the forked children, so that no connection is shared between processes.
    store = cache(lambda: Store(settings))
    for task in TASKS:
        app.task(name=task.name)(_runner(task, store))
    worker = app.Worker(
        hostname=f"attribid-{os.getpid()}@{socket.gethostname()}",
        concurrency=concurrency,
        queues=sorted({task.queue for task in TASKS}),
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
        quiet=True,
    )
    worker.start()
    return worker.exitcode or 0


def _runner(task: Task, store: Callable[[], Store]) -> Callable[..., None]:
    function = pkgutil.resolve_name(f"attribid_worker.{task.function}")

    def run(*arguments: Any) -> None:
        try:
            function(store(), *arguments)
        except Exception as error:
            # Not left to Celery, whose log line would quote the error's message.
            if is_outage(error):
                log.warning("The database is unavailable: %s", str(error).partition("\n")[0])
            else:
                log.exception("Task %s failed", task.name)

    return run
