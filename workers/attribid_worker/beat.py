"""The beat process. It keeps no state, so a second one only makes the tasks run more often."""

from typing import Any

from celery.beat import Scheduler

from attribid_store.redis.signals import Signals, celery_app
from attribid_store.settings import Settings
from attribid_worker.tasks import keep_our_logging, tasks

_MOST_WAITING = 8


def run_beat(settings: Settings) -> None:
    """Send the periodic tasks until a signal stops the process."""
    keep_our_logging()
    signals = Signals(settings)

    class Sender(Scheduler):
        """Celery's scheduler blocks while Redis is down, and fills the queue if no worker runs."""

        producer: Any = None

        def apply_entry(self, entry: Any, producer: Any = None) -> None:
            signals.send_unless_backed_up(entry.task, entry.options["queue"], _MOST_WAITING)

        def adjust(self, n: Any, drift: float = 0) -> Any:
            # Celery wakes 10 ms early and loops until the task is due, which costs 4% of a core.
            return n

    app = celery_app(settings)
    app.conf.result_expires = None
    app.conf.beat_schedule = {
        task.name: {
            "task": task.name,
            "schedule": task.every_seconds,
            "options": {"queue": task.queue},
        }
        for task in tasks(settings)
        if task.every_seconds
    }
    app.conf.beat_scheduler = Sender
    app.Beat(quiet=True, redirect_stdouts=False).run()
