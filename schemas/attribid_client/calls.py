"""The description of a call, which either client can send, and the rule for retrying it."""

import logging
import random
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Literal, Protocol, TypeVar
from urllib.parse import quote
from uuid import uuid4

import httpx
from pydantic import BaseModel, ValidationError
from pydantic_core import to_json

from attribid_client.errors import ApiError, Unavailable, foreign
from attribid_schemas import limits
from attribid_schemas.base import Page
from attribid_schemas.bids import MoveResults, SheetReceipts
from attribid_schemas.problems import Code
from attribid_schemas.signed import Signed

log = logging.getLogger("attribid_client")

Result = TypeVar("Result")
Model = TypeVar("Model", bound=BaseModel)
#: A request model, or the JSON object that it stands for.
Body = BaseModel | Mapping[str, Any]

_PASSING_STATUSES = {429, 502, 503, 504}


class Sink(Protocol):
    """Takes a successful answer's body piece by piece. Each attempt begins anew."""

    def begin(self) -> None: ...

    def write(self, data: bytes) -> None: ...


@dataclass(frozen=True)
class Call(Generic[Result]):
    """One request; or, for a list, one for each page."""

    method: str
    path: str
    #: Reads an answer into its result and the next page's cursor.
    read: Callable[[httpx.Response], tuple[Result, str | None]]
    content: bytes | None = None
    query: Mapping[str, Any] = field(default_factory=dict)
    headers: Mapping[str, str] = field(default_factory=dict)
    sink: Sink | None = None

    def arguments(self, cursor: str | None, timeout_seconds: float) -> dict[str, Any]:
        """The arguments for ``httpx.Client.request``.

        A long poll's wait is added to the time-out.
        """
        query = {name: value for name, value in self.query.items() if value is not None}
        if cursor:
            query |= {"cursor": cursor, "wait": 0} if "wait" in query else {"cursor": cursor}
        return {
            "method": self.method,
            "url": self.path,
            "content": self.content,
            "params": query,
            "headers": self.headers,
            "timeout": timeout_seconds + query.get("wait", 0),
        }


def path(template: str, *ids: str) -> str:
    """Fill each ``{}`` with an id, whatever characters it has."""
    return template.format(*(quote(each, safe="") for each in ids))


def parse(model: type[Model], response: httpx.Response) -> Model:
    """Read an answer. Fields that a newer server has added are ignored, unless they are signed."""
    extra: Literal["allow", "ignore"] = "allow" if _is_signed(model) else "ignore"
    try:
        return model.model_validate_json(response.content, extra=extra)
    except ValidationError as error:
        raise Unavailable(foreign(response, f"no valid {model.__name__}")) from error


def _is_signed(model: type[BaseModel]) -> bool:
    inner = model.__pydantic_generic_metadata__["args"] or (model,)
    return any(
        isinstance(each, type) and issubclass(each, Signed | MoveResults | SheetReceipts)
        for each in inner
    )


def download(url: str, **query: Any) -> Call[bytes]:
    """Read a file."""
    return Call("GET", url, lambda response: (response.content, None), query=query)


def get(model: type[Model], url: str, **query: Any) -> Call[Model]:
    """Read one thing."""
    return Call("GET", url, lambda response: (parse(model, response), None), query=query)


def get_all(page: type[Page[Result]], url: str, **query: Any) -> Call[list[Result]]:
    """Read every page of a list."""

    def read(response: httpx.Response) -> tuple[list[Result], str | None]:
        found = parse(page, response)
        return found.items, found.next_cursor

    return Call("GET", url, read, query={"limit": limits.PAGE_ITEMS, **query})


def send(
    method: str, model: type[Model], url: str, body: Body | None = None, key: str | None = None
) -> Call[Model]:
    """Change something. A POST keeps one Idempotency-Key through all its attempts."""
    headers = {"Idempotency-Key": key or str(uuid4())} if method == "POST" else {}
    content = None
    if body is not None:
        headers["Content-Type"] = "application/json"
        if isinstance(body, BaseModel):
            content = body.model_dump_json(exclude_defaults=True).encode()
        else:
            content = to_json(dict(body), inf_nan_mode="constants")
    return Call(method, url, lambda response: (parse(model, response), None), content, {}, headers)


def send_for_all(page: type[Page[Result]], url: str, body: Body) -> Call[list[Result]]:
    """A POST that answers with a list."""
    call = send("POST", page, url, body)
    return Call("POST", url, get_all(page, url).read, call.content, {}, call.headers)


def upload(
    method: str, model: type[Model], url: str, data: bytes, media_type: str, **query: Any
) -> Call[Model]:
    """Send a file."""
    call = send(method, model, url)
    return replace(
        call, content=data, query=query, headers={**call.headers, "Content-Type": media_type}
    )


class Retries:
    """The attempts at one request."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._until: float | None = None
        self._pause = 0.05

    def pause_after(self, error: ApiError, response: httpx.Response | None) -> float:
        """The seconds to wait before the next attempt. Raises the error if no attempt is left."""
        if error.problem.status not in _PASSING_STATUSES and error.code != Code.REQUEST_IN_PROGRESS:
            raise error
        if self._until is None:
            self._until = time.monotonic() + self._seconds
            if self._seconds:
                log.warning("%s Trying again.", error)
        asked = response.headers.get("Retry-After", "") if response else ""
        pause = float(asked) if asked.isdigit() else self._pause
        pause *= random.uniform(1, 1.5)
        self._pause = min(2 * self._pause, 1.0)
        if time.monotonic() + pause > self._until:
            raise error
        return pause
