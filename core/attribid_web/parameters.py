"""Path, query and header parameters that both APIs take."""

from typing import Annotated
from urllib.parse import unquote, unquote_to_bytes

from fastapi import Depends, Header, Path, Query, Request
from pydantic import AfterValidator
from starlette.types import ASGIApp, Receive, Scope, Send

from attribid_schemas import limits
from attribid_schemas.problems import Code, Refusal
from attribid_store.paging import Paging


class KeepEscapedSlashes:
    """Lets a URL hold the id ``a/b`` as ``a%2Fb``. ASGI servers would decode it before routing."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and b"%" in (raw := scope.get("raw_path") or b""):
            parts = (unquote_to_bytes(part).decode(errors="replace") for part in raw.split(b"/"))
            scope["path"] = "/".join(p.replace("%", "%25").replace("/", "%2F") for p in parts)
        await self.app(scope, receive, send)


def _name(segment: str) -> str:
    if "\0" in segment:
        raise Refusal(Code.NOT_FOUND, "An id cannot contain a NUL character; check the URL.")
    return unquote(segment)


PathName = Annotated[str, AfterValidator(_name)]
RfqId = Annotated[PathName, Path(description="The RFQ's id.", examples=["rfq_3f9c1b7e52a04d68"])]
LotId = Annotated[PathName, Path(description="The lot's id, percent-encoded.", examples=["car"])]
OrderNumber = Annotated[
    int | None,
    Query(ge=1, le=1_000_000, description="Which order, if a fall-back gave the supplier several."),
]
SupplierId = Annotated[PathName, Path(description="The supplier's id.", examples=["s1"])]

AttachmentId = Annotated[PathName, Path(description="Its id.", examples=["att_c9f0f895fb98ab91"])]
BidFileId = Annotated[PathName, Path(description="Its id.", examples=["fil_45c48cce2e2d7fbd"])]

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        max_length=limits.IDEMPOTENCY_KEY_CHARACTERS,
        description="Any unique text. A repeat of the request gets the first answer again.",
    ),
]
Wait = Annotated[
    float, Query(ge=0, le=limits.WAIT_SECONDS, description="The most seconds to wait for a change.")
]


Cursor = Annotated[str | None, Query(max_length=600, description="`next_cursor`.")]
Limit = Annotated[int, Query(ge=1, le=limits.PAGE_ITEMS)]


async def _paging(cursor: Cursor = None, limit: Limit = Paging.limit) -> Paging:
    return Paging(cursor, limit)


async def _body(request: Request) -> bytes:
    return await request.body()


#: The body as it is, for a route that takes a file.
Body = Annotated[bytes, Depends(_body)]
Paged = Annotated[Paging, Depends(_paging)]
