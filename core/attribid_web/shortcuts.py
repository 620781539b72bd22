"""A shorter way to the busiest API routes, which saves most of FastAPI's work for a request.

A shortcut calls the route's own function. It takes only a well-formed request with a key that has
been seen lately. Any other request goes the usual way, so each error is worded in one place.
"""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import Any

from fastapi import APIRouter, Request, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from attribid_schemas.problems import Refusal
from attribid_store.access.keys import Caller, confirm
from attribid_web.backend import Backend
from attribid_web.routes import ApiRoute, bearer_key, read_body

Endpoint = Callable[..., Awaitable[Response]]
#: Gives an endpoint's arguments. It raises ``Refusal`` or ``ValueError`` to leave them to FastAPI.
Reader = Callable[[Request, bytes], Sequence[Any]]


class JsonBytes(Response):
    """An answer that is already JSON."""

    media_type = "application/json"


@dataclass(frozen=True)
class Shortcut:
    """A route, and how to read its arguments.

    The key may have been revoked since it was seen. So the endpoint must not succeed unless one of
    its own statements has checked that.
    """

    route: ApiRoute
    read: Reader

    @classmethod
    def to(cls, router: APIRouter, endpoint: Endpoint, read: Reader) -> "Shortcut":
        """The shortcut to this function of the router."""
        routes = (each for each in router.routes if isinstance(each, ApiRoute))
        return cls(next(each for each in routes if each.endpoint is endpoint), read)


class TakeShortcuts:
    """The middleware. It must be inside ``Observe``, which answers the refusals."""

    def __init__(self, app: ASGIApp, backend: Backend, shortcuts: Sequence[Shortcut]) -> None:
        self.app, self._backend, self._shortcuts = app, backend, shortcuts

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        for shortcut in self._shortcuts if scope["type"] == "http" else ():
            route = shortcut.route
            if scope["method"] in route.methods and (path := route.path_regex.match(scope["path"])):
                request = Request(scope, receive)
                caller = self._backend.recent_callers.get(bearer_key(request))
                if caller and caller.role in route.roles:
                    scope["route"], scope["path_params"] = route, path.groupdict()
                    scope["state"]["caller"] = caller
                    await self._take(shortcut, caller, request, send)
                    return
        await self.app(scope, receive, send)

    async def _take(self, shortcut: Shortcut, caller: Caller, request: Request, send: Send) -> None:
        backend = self._backend
        backend.throttle.admit(caller.key_id)
        try:
            body = b"" if request.method == "GET" else await read_body(request)
            arguments = _arguments(shortcut, request, body)
            response = arguments and await shortcut.route.endpoint(*arguments)
        except Refusal:
            await confirm(backend.pool, caller)  # A revoked key learns nothing from a refusal.
            raise
        if response:
            await response(request.scope, request.receive, send)
        else:
            backend.throttle.charge(caller.key_id, -1)  # The route counts the request again.
            await self.app(request.scope, _replaying(body, request), send)


def _arguments(shortcut: Shortcut, request: Request, body: bytes) -> Sequence[Any] | None:
    try:
        return shortcut.read(request, body)
    except (Refusal, ValueError):
        return None


def _replaying(body: bytes, request: Request) -> Receive:
    unread = [] if request.method == "GET" else [{"type": "http.request", "body": body}]

    async def receive() -> Message:
        return unread.pop() if unread else await request.receive()

    return receive
