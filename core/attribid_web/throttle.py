"""Limits for each key on requests and on waiting connections. Each process counts for itself."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from attribid_schemas import limits
from attribid_schemas.problems import Code, Refusal

#: Each expected answer refunds this many requests, so following an auction is never throttled.
_REQUESTS_PER_ANSWER = 4


class Throttle:
    """A token bucket for each key. Use it from the event loop only."""

    def __init__(self, requests_per_second: int) -> None:
        self._rate = requests_per_second
        self._burst = requests_per_second * limits.BURST_SECONDS
        self._buckets: dict[str, tuple[float, float]] = {}
        self._waiting: Counter[str] = Counter()
        self.waiting = 0

    def admit(self, key_id: str) -> None:
        """Count one request, or refuse it. A rate of 0 admits all."""
        now = time.monotonic()
        tokens, then = self._buckets.get(key_id, (self._burst, now))
        tokens = min(self._burst, tokens + (now - then) * self._rate)
        if self._rate and tokens < 1:
            detail = f"A key may send {self._rate} requests a second; wait, then send it again."
            raise Refusal(Code.TOO_MANY_REQUESTS, detail)
        self._buckets[key_id] = tokens - 1, now

    def charge(self, key_id: str, requests: int) -> None:
        """Count extra requests afterwards, because one request may contain many moves."""
        if key_id in self._buckets:
            tokens, then = self._buckets[key_id]
            self._buckets[key_id] = tokens - requests, then

    def refund_answer(self, key_id: str) -> None:
        """Refund an answer that a round was waiting for. The auction limits their number."""
        self.charge(key_id, -_REQUESTS_PER_ANSWER)

    @contextmanager
    def wait(self, key_id: str) -> Iterator[None]:
        """Count a long poll or an event stream while it is open. Refuses if there are too many."""
        if self._waiting[key_id] >= limits.WAITING_PER_KEY:
            detail = (
                f"A key may have {limits.WAITING_PER_KEY:,} requests waiting; follow all of an "
                "RFQ's lots with one."
            )
            raise Refusal(Code.TOO_MANY_REQUESTS, detail)
        if self.waiting >= limits.WAITING_PER_PROCESS:
            raise Refusal(Code.TOO_MANY_REQUESTS, "Too many requests are waiting; try again soon.")
        self._waiting[key_id] += 1
        self.waiting += 1
        try:
            yield
        finally:
            self._waiting[key_id] -= 1
            self.waiting -= 1
