"""A short cut for the one request that must be fast: a bid from a key that has been seen before.

Routing and dependency injection cost more than all else in a bid. This takes the same steps as the
route, with the same functions, and leaves every other request to it. The key is not looked up
again, because the statement that stores the bid checks that it has not been revoked.
"""

import re
from types import SimpleNamespace

from starlette.requests import ClientDisconnect
from starlette.types import Receive, Scope, Send

from attribid_intake.bids.actions import submit_as_json
from attribid_intake.desk import Desk, Visit
from attribid_schemas import limits
from attribid_schemas.bids import BidRequest
from attribid_schemas.problems import Refusal
from attribid_schemas.reading import load_json, validate
from attribid_store.keys import confirm

_ROUTE = SimpleNamespace(path="/v1/supplier/rfqs/{rfq}/lots/{lot}/bids")
_PATH = re.compile(r"/v1/supplier/rfqs/(?P<rfq>\w+)/lots/(?P<lot>[^/%\0]+)/bids")
_LARGEST_BODY = 1 << 20


class Express:
    """``Observe``, around it, turns its refusals into answers."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def takes(self, scope: Scope) -> bool:
        """Whether this is a plain bid from a known key. If so, note what the route would have."""
        if scope.get("method") != "POST" or not (
            found := _PATH.fullmatch(scope["raw_path"].decode())
        ):
            return False
        headers = dict(reversed(scope["headers"]))
        caller = self._desk.callers.get(headers.get(b"authorization", b""))
        key = headers.get(b"idempotency-key", b"").decode("latin-1")
        is_small = 0 < int(headers.get(b"content-length", 0)) < _LARGEST_BODY
        if not (caller and is_small and len(key) <= limits.IDEMPOTENCY_KEY_CHARACTERS):
            return False
        scope["route"], scope["path_params"] = _ROUTE, found.groupdict()
        scope["state"] = {"caller": caller, "idempotency_key": key}
        return True

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        caller, key = scope["state"]["caller"], scope["state"]["idempotency_key"]
        visit, ids = Visit(self._desk, caller.supplier_id, caller), scope["path_params"]
        await _answer(send, await self._bid(visit, ids["rfq"], ids["lot"], key, receive))

    async def _bid(self, visit: Visit, rfq: str, lot: str, key: str, receive: Receive) -> bytes:
        backend = self._desk.backend
        backend.throttle.admit(visit.caller.key_id)
        try:
            bid = validate(BidRequest, load_json(await _body(receive)))
            return await submit_as_json(visit, rfq, lot, bid, key)
        except Refusal:
            # A revoked key must learn nothing, not even what is wrong with its bid.
            await confirm(backend.pool, visit.caller)
            raise


async def _body(receive: Receive) -> bytes:
    data: bytes = b""
    while True:
        message = await receive()
        if message["type"] == "http.disconnect":
            raise ClientDisconnect
        data += bytes(message["body"])
        if not message.get("more_body"):
            return data


async def _answer(send: Send, receipt: bytes) -> None:
    headers = [(b"content-type", b"application/json"), (b"content-length", b"%d" % len(receipt))]
    await send({"type": "http.response.start", "status": 201, "headers": headers})
    await send({"type": "http.response.body", "body": receipt})
