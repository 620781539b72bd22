"""Work that waits on other people's servers runs in threads, so that it never holds a Celery slot.

A round's close therefore never queues behind it. The threads die with the process; whatever they
were doing is in the database, and is taken up again.
"""

import logging
import threading
from collections.abc import Callable

from attribid_store.database.connections import is_outage

log = logging.getLogger(__name__)

_running: dict[str, set[str]] = {}
_lock = threading.Lock()


def logged(name: str, action: Callable[[], object]) -> None:
    """Run it. A failure is not left to Celery or to Python, which would log the error's message."""
    try:
        action()
    except Exception as error:
        if is_outage(error):
            log.warning("The database is unavailable: %s", str(error).partition("\n")[0])
        else:
            log.exception("%s failed", name)


def start_once(group: str, name: str, action: Callable[[], object], most: int = 1) -> None:
    """Start a thread, unless one of this name runs in this process, or ``most`` of its group do."""
    with _lock:
        names = _running.setdefault(group, set())
        if name in names or len(names) >= most:
            return
        names.add(name)

    def run() -> None:
        logged(group, action)
        with _lock:
            names.discard(name)

    threading.Thread(target=run, name=group, daemon=True).start()
