"""The event stream that keeps a page up to date. On each event, the page reloads its content."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Awaitable, Callable

from fastapi import Request
from fastapi.sse import ServerSentEvent

from attribid_schemas.problems import Refusal
from attribid_store.access.keys import confirm
from attribid_store.database.pool import DatabaseDown
from attribid_web.backend import Backend

#: Other suppliers' bids and new messages send no signal, so poll for them this often.
_LOOK_SECONDS = 1.5
_PAUSE_SECONDS = 0.2


async def changes(
    request: Request, rfq: str, fingerprint: Callable[[], Awaitable[object]]
) -> AsyncIterator[ServerSentEvent]:
    """One event at once, and one whenever the fingerprint of what the page shows has changed."""
    backend, loop = Backend.of(request), asyncio.get_running_loop()
    shown: object = object()
    with backend.watcher.watch(rfq) as watch, contextlib.suppress(DatabaseDown, Refusal):
        while not backend.watcher.is_released:
            await confirm(backend.pool, request.state.caller)
            if (current := await fingerprint()) != shown:
                shown = current
                yield ServerSentEvent(data="changed", retry=1000)
                await asyncio.sleep(_PAUSE_SECONDS)
            await watch.changed(loop.time() + _LOOK_SECONDS)
