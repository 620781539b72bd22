"""Every task: its name on the wire, its queue and, if it is periodic, its interval."""

from dataclasses import dataclass

from celery.signals import setup_logging

from attribid_store.signals import CLOSE_TASK, ROUNDS_QUEUE

SWEEP_QUEUE = "attribid.sweeps"


@dataclass(frozen=True)
class Task:
    """A function of the store and of the message's arguments."""

    name: str
    #: As ``module:function``, so that beat, which only sends, need not import it.
    function: str
    queue: str
    every_seconds: float | None = None


TASKS = (
    Task(CLOSE_TASK, "rounds:close_rounds", ROUNDS_QUEUE),
    Task("attribid.sweep", "rounds:sweep", SWEEP_QUEUE, every_seconds=0.25),
    Task("attribid.tidy", "rounds:tidy", SWEEP_QUEUE, every_seconds=600),
)


def keep_our_logging() -> None:
    """Celery leaves logging alone once this signal has a listener."""
    setup_logging.connect(lambda **_: None, weak=False)
