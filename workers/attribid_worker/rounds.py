"""The tasks that move auctions on. Each is safe to run twice, late, or not at all."""

import time

from attribid_store import replays
from attribid_store.auctions import closing, opening
from attribid_store.work import Store

#: A sweep then gives way to other tasks; the next one goes on where it stopped.
_SWEEP_SECONDS = 1.0


def close_rounds(store: Store, lots: list[int]) -> None:
    """Close these lots' rounds if they are due. Sent when the last awaited supplier answers."""
    for start in range(0, len(lots), closing.BATCH_LOTS):
        closing.close_lots(store, lots[start : start + closing.BATCH_LOTS])


def sweep(store: Store) -> None:
    """Do whatever the database says is due. Deadlines live there, never in a Celery ETA."""
    for rfq_id in opening.scheduled_for_now(store):
        opening.open_scheduled(store, rfq_id)
    until = time.monotonic() + _SWEEP_SECONDS
    while closing.close_due(store) == closing.BATCH_LOTS and time.monotonic() < until:
        pass


def tidy(store: Store) -> None:
    """Delete what has expired."""
    with store.work() as work:
        replays.forget_old(work)
