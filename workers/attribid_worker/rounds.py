"""The tasks that advance auctions. Each may safely run twice, run late, or be lost."""

import gc
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from attribid_store.database.connections import is_outage
from attribid_store.monitoring import heartbeats
from attribid_store.unit_of_work import Store
from attribid_usecases import due_awards
from attribid_usecases.rounds import deadlines, due, opening

log = logging.getLogger(__name__)

#: After this time a sweep stops, so that other tasks can run. The next sweep continues its work.
_SWEEP_SECONDS = 1.0


def close_rounds(store: Store, lots: list[int]) -> None:
    """Close these lots' rounds if they are due. Sent when the last awaited supplier answers."""
    with _no_collection():
        due.close_lots(store, lots)


def sweep(store: Store) -> None:
    """Do all work that is due. Deadlines are stored in the database, never as Celery ETAs."""
    with store.work() as work:
        pending = heartbeats.record_sweep(work)
    if pending.outages:
        deadlines.sweep_outages(store)
    for rfq_id in opening.scheduled_for_now(store) if pending.scheduled_rfqs else ():
        _try(opening.open_scheduled, store, rfq_id, "An RFQ failed to open")
    for rfq_id in due_awards.due_now(store) if pending.due_awards else ():
        _try(due_awards.advance, store, rfq_id, "An award failed to advance")
    if not any(pending):
        return
    until = time.monotonic() + _SWEEP_SECONDS
    with _no_collection():
        while due.close_due(store) == due.BATCH_LOTS and time.monotonic() < until:
            pass


@contextmanager
def _no_collection() -> Iterator[None]:
    """A close keeps its objects until the commit, so a search for garbage before that is wasted."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def _try(step: Callable[[Store, str], None], store: Store, rfq_id: str, failure: str) -> None:
    """One RFQ that fails must not delay the others."""
    try:
        step(store, rfq_id)
    except Exception as error:
        if is_outage(error):
            raise
        log.exception(failure, extra={"rfq": rfq_id})
