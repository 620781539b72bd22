"""The route class of both APIs. It checks the key, then the role, and then reads the body."""

from collections.abc import AsyncIterator, Callable, Collection, Coroutine, Iterable
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.dependencies.utils import get_flat_params
from fastapi.params import Header, Path
from fastapi.routing import APIRoute

from attribid_schemas import limits
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.reading import load_json, too_large
from attribid_store.access.keys import Caller, identify
from attribid_web.backend import Backend

Handler = Callable[[Request], Coroutine[Any, Any, Response]]


class ApiRequest(Request):
    """A request whose body has been read within the limit, and whose numbers are exact."""

    data = b""
    document: Any = None

    async def body(self) -> bytes:
        return self.data

    async def json(self) -> Any:
        return self.document


class ApiRoute(APIRoute):
    """An API route. It does not read the request's body until the key has been checked."""

    roles: Collection[str] = ()
    just_revoked_too = False

    def get_route_handler(self) -> Handler:
        handle = super().get_route_handler()
        parameters = get_flat_params(self.dependant)
        # The fields of a model of query parameters are not marked as such.
        known = [p.alias for p in parameters if not isinstance(p.field_info, Path | Header)]

        async def guarded(original: Request) -> Response:
            original.state.caller = await authorise(
                Backend.of(original),
                bearer_key(original),
                self.roles,
                just_revoked_too=self.just_revoked_too,
            )
            if original.scope["query_string"]:
                _require_known(original.query_params, known)
            request = ApiRequest(original.scope, original.receive)
            if request.method != "GET":
                request.data = await read_body(original)
            if request.data and self.body_field:
                request.document = load_json(request.data)
                # `curl -d` labels JSON as a form. The API has no cookies, so this allows no CSRF.
                others = [each for each in request.scope["headers"] if each[0] != b"content-type"]
                request.scope["headers"] = [*others, (b"content-type", b"application/json")]
            return await handle(request)

        return guarded


def _require_known(given: Iterable[str], known: Collection[str]) -> None:
    """Refuse unknown query parameters: ignoring a misspelt filter would give a wrong answer."""
    # A list that is always short ignores `limit`, so that a caller can treat all lists alike.
    for name in (each for each in given if each not in known and each != "limit"):
        fix = f"use {', '.join(known)}" if known else "remove it"
        raise Refusal.at([name[:100]], f"is not a parameter of this route; {fix}")


def bearer_key(request: Request) -> str:
    """The key in the Authorization header, or an empty string."""
    scheme, _, key = request.headers.get("authorization", "").partition(" ")
    return key.strip() if scheme.lower() == "bearer" else ""


async def authorise(
    backend: Backend, key: str, roles: Collection[str], *, just_revoked_too: bool = False
) -> Caller:
    """The key's owner, if it has one of these roles and is within its rate limit."""
    if not key:
        raise Refusal(Code.UNAUTHENTICATED, "Send the header `Authorization: Bearer KEY`.")
    caller = await identify(backend.pool, key, just_revoked_too=just_revoked_too)
    backend.throttle.admit(caller.key_id)
    caller.require(roles)
    backend.recent_callers[key] = caller
    return caller


def api_router(tag: str, roles: Collection[str], *, just_revoked_too: bool = False) -> APIRouter:
    """A router whose routes accept only keys with one of these roles."""
    route_class = type(
        "ApiRoute", (ApiRoute,), {"roles": roles, "just_revoked_too": just_revoked_too}
    )
    return APIRouter(tags=[tag], route_class=route_class)


async def hold_a_place(request: Request) -> AsyncIterator[None]:
    """A dependency of each event stream: it counts among its key's waiting requests."""
    with Backend.of(request).throttle.wait(request.state.caller.key_id):
        yield


async def read_body(request: Request) -> bytes:
    """The body, refused as soon as it is known to be too large."""
    declared = request.headers.get("content-length", "")
    if declared.isdigit() and int(declared) > limits.BODY_BYTES:
        raise too_large()
    data = bytearray()
    async for chunk in request.stream():
        data += chunk
        if len(data) > limits.BODY_BYTES:
            raise too_large()
    return bytes(data)
