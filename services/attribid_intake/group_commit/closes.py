"""Asking a worker to close the rounds that have had their last answer."""

import asyncio
import time
from collections.abc import Collection

from attribid_store.redis.signals import CLOSE_TASK
from attribid_web.backend import Backend

#: A task and its transaction cost as much as closing several lots, so they are worth sharing.
_GATHERING_SECONDS = 0.05


class CloseRequests:
    """Sends the first request at once, and gathers those for other lots that follow it closely.

    A request that is lost with this process does no harm, since the sweep finds the lot.
    """

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._gathered: set[int] = set()
        self._last_sent: set[int] = set()
        self._quiet_until = 0.0
        self._timer: asyncio.TimerHandle | None = None

    def ask(self, lots: Collection[int]) -> None:
        """Have these lots closed. If one of them is due again already, bots are waiting for it."""
        self._gathered.update(lots)
        seconds = self._quiet_until - time.monotonic()
        if seconds <= 0 or not self._last_sent.isdisjoint(lots):
            self._send()
        elif self._timer is None:
            self._timer = asyncio.get_running_loop().call_later(seconds, self._send)

    def _send(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._last_sent, self._gathered, self._timer = self._gathered, set(), None
        self._quiet_until = time.monotonic() + _GATHERING_SECONDS
        self._backend.send_task(CLOSE_TASK, sorted(self._last_sent))
