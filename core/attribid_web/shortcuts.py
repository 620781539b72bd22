"""A shorter way to the busiest API routes, which saves most of FastAPI's work for a request.

A shortcut calls the route's own function. It takes only a well-formed request with a key that has
been seen lately. Any other request goes the usual way, so each error is worded in one place.
"""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from fastapi import APIRouter, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from attribid_schemas import limits
from attribid_schemas.problems import Refusal
from attribid_store.access.keys import Caller, confirm
from attribid_web.backend import Backend
from attribid_web.routes import ApiRoute

_CALL = "attribid.call"


class JsonBytes(Response):
    """An answer that is already JSON."""

    media_type = "application/json"


class PlainRequest(NamedTuple):
    """A request that a shortcut may take."""

    app: Any
    caller: Caller
    #: The ids in the path. None of them is escaped.
    ids: Sequence[str]
    query: bytes
    headers: Mapping[bytes, bytes]
    body: bytes


#: Gives a route's arguments. It raises ``Refusal`` or ``ValueError`` to leave them to FastAPI.
Reader = Callable[[PlainRequest], Sequence[Any]]


@dataclass(frozen=True)
class Shortcut:
    """A route, and how to read its arguments.

    The key may have been revoked since it was seen. So the route must not succeed unless one of its
    own statements has checked that.
    """

    route: ApiRoute
    read: Reader

    @classmethod
    def to(
        cls, router: APIRouter, endpoint: Callable[..., Awaitable[Response]], read: Reader
    ) -> "Shortcut":
        """The shortcut to this function of the router."""
        routes = (each for each in router.routes if isinstance(each, ApiRoute))
        return cls(next(each for each in routes if each.endpoint is endpoint), read)


class Shortcuts:
    """Chooses the way for each request. ``wrap`` adds the middleware that both ways need."""

    def __init__(
        self,
        backend: Backend,
        shortcuts: Sequence[Shortcut],
        usual: ASGIApp,
        wrap: Callable[[ASGIApp], ASGIApp],
    ) -> None:
        self._backend, self._shortcuts = backend, shortcuts
        self._usual, self._short = usual, wrap(self._answer)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and b"%" not in scope["raw_path"]:
            for each in self._shortcuts:
                route = each.route
                if scope["method"] in (route.methods or ()) and (
                    path := route.path_regex.fullmatch(scope["path"])
                ):
                    await self._try(each, path.groupdict(), scope, receive, send)
                    return
        await self._usual(scope, receive, send)

    async def _try(
        self, shortcut: Shortcut, ids: dict[str, str], scope: Scope, receive: Receive, send: Send
    ) -> None:
        headers = dict(reversed(scope["headers"]))  # Of two with one name, the first counts.
        if not (caller := self._admitted(headers, shortcut.route)):
            await self._usual(scope, receive, send)
            return
        messages = [await receive()]
        while messages[-1].get("more_body"):
            messages.append(await receive())
        body = b"".join([each.get("body", b"") for each in messages])
        given = scope["app"], caller, [*ids.values()], scope["query_string"], headers, body
        is_whole = messages[-1]["type"] == "http.request"
        if is_whole and (arguments := _arguments(shortcut, PlainRequest(*given))):
            scope["route"], scope["path_params"], scope[_CALL] = shortcut.route, ids, arguments
            scope.setdefault("state", {})["caller"] = caller
            await self._short(scope, receive, send)
        else:
            self._backend.throttle.charge(caller.key_id, -1)  # The route counts it again.
            await self._usual(scope, _replaying(messages, receive), send)

    def _admitted(self, headers: Mapping[bytes, bytes], route: ApiRoute) -> Caller | None:
        """The sender, if it is known and within its limits, and its body is sure to be too."""
        scheme, _, key = headers.get(b"authorization", b"").partition(b" ")
        try:
            caller = self._backend.recent_callers[key.decode()]
            size = int(headers.get(b"content-length", 0))
            is_small = size <= limits.BODY_BYTES and b"transfer-encoding" not in headers
            if scheme == b"Bearer" and caller.role in route.roles and is_small:
                self._backend.throttle.admit(caller.key_id)
                return caller
        except (KeyError, ValueError, Refusal):
            pass
        return None

    async def _answer(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            response = await scope["route"].endpoint(*scope[_CALL])
        except Refusal:
            # A revoked key must learn nothing from a refusal.
            await confirm(self._backend.pool, scope["state"]["caller"])
            raise
        await response(scope, receive, send)


def _arguments(shortcut: Shortcut, request: PlainRequest) -> Sequence[Any] | None:
    try:
        return shortcut.read(request)
    except (Refusal, ValueError):
        return None


def _replaying(messages: list[Message], receive: Receive) -> Receive:
    async def again() -> Message:
        return messages.pop(0) if messages else await receive()

    return again
