"""A short cut for the one request that must be fast: a bid from a key that has been seen before.

ASGI, routing and dependency injection cost more than all else in a bid. This takes the same steps
as the route, with the same functions. The key is not looked up again, because the statement that
stores the bid checks that it has not been revoked.
"""

import re
from collections.abc import Mapping
from functools import partial

from attribid_intake.bids.actions import submit_as_json
from attribid_intake.desk import Desk, Visit
from attribid_schemas import limits
from attribid_schemas.bids import BidRequest
from attribid_schemas.problems import Refusal
from attribid_schemas.reading import load_json, validate
from attribid_store.keys import confirm
from attribid_web.shortcut import Taken

_PATH = re.compile(r"/v1/supplier/rfqs/(?P<rfq>\w+)/lots/(?P<lot>[\w.~-]+)/bids", re.ASCII)


class Express:
    """Intake's ``Shortcut``."""

    route = "/v1/supplier/rfqs/{rfq}/lots/{lot}/bids"

    def __init__(self, desk: Desk) -> None:
        self._desk, self.log = desk, desk.backend.request_log

    def take(self, target: bytes, headers: Mapping[bytes, bytes]) -> Taken | None:
        """A plain bid from a known key."""
        found = _PATH.fullmatch(target.decode("latin-1"))
        visit = self._desk.visits.get(headers.get(b"authorization", b""))
        key = headers.get(b"idempotency-key", b"").decode("latin-1")
        if not (found and visit and len(key) <= limits.IDEMPOTENCY_KEY_CHARACTERS):
            return None
        bid = partial(self._bid, visit, found["rfq"], found["lot"], key)
        return Taken(visit.caller.key_id, found.groupdict(), bid)

    async def _bid(self, visit: Visit, rfq: str, lot: str, key: str, body: bytes) -> bytes:
        backend, caller = self._desk.backend, visit.caller
        backend.throttle.admit(caller.key_id)
        try:
            return await submit_as_json(visit, rfq, lot, validate(BidRequest, load_json(body)), key)
        except Refusal:
            # A revoked key must learn nothing, not even what is wrong with its bid.
            await confirm(backend.pool, caller)
            raise
