"""A short cut for the one request that must be fast: a bid from a key that has been seen before.

Routing and dependency injection cost more than all else in a bid. This takes the same steps as the
route, with the same functions, and leaves every other request to it. The key is not looked up
again, because the statement that stores the bid checks that it has not been revoked.
"""

import re
from types import SimpleNamespace

from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Receive, Scope, Send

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
    """Middleware. ``Observe``, around it, turns its refusals into answers."""

    def __init__(self, app: ASGIApp, desk: Desk) -> None:
        self.app, self._desk = app, desk

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") == "POST" and (found := _PATH.fullmatch(scope["path"])):
            headers = dict(reversed(scope["headers"]))
            caller = self._desk.callers.get(headers.get(b"authorization", b""))
            key = headers.get(b"idempotency-key", b"").decode("latin-1")
            length = int(headers.get(b"content-length", 0))
            if (
                caller
                and 0 < length < _LARGEST_BODY
                and len(key) <= limits.IDEMPOTENCY_KEY_CHARACTERS
            ):
                scope["route"], scope["path_params"] = _ROUTE, found.groupdict()
                scope["state"]["caller"] = caller
                visit = Visit(self._desk, caller.supplier_id or "", caller)
                await _answer(
                    send, await self._bid(visit, found["rfq"], found["lot"], key, receive)
                )
                return
        await self.app(scope, receive, send)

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
