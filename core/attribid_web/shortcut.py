"""Answering one kind of POST straight from the HTTP parser, without ASGI.

uvicorn still parses, queues pipelined requests and ends idle connections. Whatever is in any way
unusual takes the ordinary route, as every request does under another server.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable, Mapping
from typing import Any, NamedTuple, Protocol

from uvicorn.protocols.http.flow_control import HIGH_WATER_LIMIT
from uvicorn.protocols.http.httptools_impl import STATUS_LINE, HttpToolsProtocol

from attribid_web.errors import problem_response, refusal_for
from attribid_web.observing import RequestLog, request_id_for


class Taken(NamedTuple):
    """A request that the short cut will answer."""

    key_id: str
    path_parameters: Mapping[str, str]
    #: From the request's body to the JSON of a 201. It may raise whatever a route may.
    answer: Callable[[bytes], Awaitable[bytes]]


class Shortcut(Protocol):
    """A second way into one route."""

    route: str
    log: RequestLog

    def take(self, target: bytes, headers: Mapping[bytes, bytes]) -> Taken | None:
        """The request, unless it is left to the route."""


class _Exchange:
    """What uvicorn reads and writes of a request under way."""

    keep_alive = True
    response_started = response_complete = disconnected = False
    #: uvicorn sets it, and nothing waits for it.
    message_event = asyncio.Event()

    def __init__(self, taken: Taken, request_id: str) -> None:
        self.taken, self.request_id = taken, request_id
        self.body, self.started = bytearray(), time.perf_counter()


class ShortcutProtocol(HttpToolsProtocol):
    """uvicorn's HTTP/1.1, with a short cut."""

    cycle: Any

    def __init__(self, shortcut: Shortcut, **arguments: Any) -> None:
        super().__init__(**arguments)
        self._shortcut = shortcut

    def on_headers_complete(self) -> None:
        if self._is_plain_post():
            headers = dict(reversed(self.headers))
            is_small = 0 < int(headers.get(b"content-length", 0)) < HIGH_WATER_LIMIT
            if is_small and (taken := self._shortcut.take(self.url, headers)):
                self.cycle = _Exchange(taken, request_id_for(headers))
                return
        super().on_headers_complete()

    def on_message_complete(self) -> None:
        if isinstance(self.cycle, _Exchange):
            task = self.loop.create_task(self._answer(self.cycle))
            task.add_done_callback(self.tasks.discard)
            self.tasks.add(task)
        else:
            super().on_message_complete()

    def _is_plain_post(self) -> bool:
        parser, is_idle = self.parser, self.cycle is None or self.cycle.response_complete
        return (
            is_idle
            and parser.get_method() == b"POST"
            and parser.get_http_version() == "1.1"
            and parser.should_keep_alive()
            and not (parser.should_upgrade() or self.expect_100_continue or self.flow.write_paused)
        )

    async def _answer(self, exchange: _Exchange) -> None:
        taken, request_id = exchange.taken, exchange.request_id
        try:
            status, body = 201, await taken.answer(bytes(exchange.body))
            head = b"content-type: application/json\r\ncontent-length: %d\r\n" % len(body)
        except Exception as error:
            problem = problem_response(refusal_for(error, request_id))
            status, body = problem.status_code, bytes(problem.body)
            head = _lines(problem.raw_headers)
        self._send(exchange, status, head, body)
        seconds, shortcut = time.perf_counter() - exchange.started, self._shortcut
        shortcut.log.add(
            request_id, "POST", shortcut.route, status, seconds, taken.key_id, taken.path_parameters
        )

    def _send(self, exchange: _Exchange, status: int, head: bytes, body: bytes) -> None:
        exchange.response_complete = True
        if self.transport.is_closing():
            return
        head += _lines(self.server_state.default_headers)
        if not exchange.keep_alive:
            head += b"connection: close\r\n"
        parts = STATUS_LINE[status], head, exchange.request_id.encode(), body
        self.transport.write(b"%s%sx-request-id: %s\r\n\r\n%s" % parts)
        if not exchange.keep_alive:
            self.transport.close()
        self.on_response_complete()


def _lines(headers: list[tuple[bytes, bytes]]) -> bytes:
    return b"".join([b"%s: %s\r\n" % header for header in headers])
