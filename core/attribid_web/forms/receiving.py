"""Receiving a form from a browser: checking which site sent it, and parsing its body."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from urllib.parse import urlsplit

from fastapi import Request
from starlette.formparsers import MultiPartException

from attribid_schemas import limits
from attribid_schemas.problems import Code, Refusal
from attribid_web.routes import read_body


def source_of(request: Request) -> str:
    """Where a request came from, as a Sec-Fetch-Site value. ``none`` if no header says where."""
    source = "none"
    if (origin := request.headers.get("origin")) is not None:
        is_ours = urlsplit(origin).netloc == request.headers.get("host")
        source = "same-origin" if is_ours else "cross-site"
    # A proxy may rewrite Host, so Sec-Fetch-Site takes priority if the browser sends it.
    return request.headers.get("sec-fetch-site", source)


@asynccontextmanager
async def with_form(original: Request) -> AsyncIterator[Request]:
    """The request, with its form in ``state.form``."""
    if source_of(original) not in ("same-origin", "none"):
        raise Refusal(Code.FORBIDDEN, "This form came from another site.")
    data = await read_body(original)

    async def receive() -> dict[str, object]:
        return {"type": "http.request", "body": data}

    request = Request(original.scope, receive)
    try:
        most = {"max_fields": limits.FORM_FIELDS, "max_part_size": limits.BODY_BYTES}
        form = await request.form(max_files=limits.ATTACHMENTS_PER_RFQ, **most)
    except (MultiPartException, ValueError):
        raise Refusal(Code.MALFORMED_BODY, "The form could not be read; send it again.") from None
    request.state.form = form
    try:
        yield request
    finally:
        await form.close()
