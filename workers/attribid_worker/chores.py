"""Deleting what has expired."""

from attribid_store import passes, replays
from attribid_store.drafts import sheets
from attribid_store.work import Store
from attribid_worker.webhooks import courier


def tidy(store: Store) -> None:
    """Journals, bids, rounds, events and orders are kept for ever."""
    for forget in (
        replays.forget_old,
        passes.forget_expired,
        sheets.forget_expired,
        courier.forget_old,
    ):
        with store.work() as work:
            forget(work)
