"""A bare HTTP client. httpx costs more for each request than the route that is being measured."""

import asyncio
from typing import Any
from urllib.parse import urlsplit

import orjson


def request(method: str, path: str, key: str, body: Any = None, extra: str = "") -> bytes:
    """The bytes of one request."""
    content = b"" if body is None else orjson.dumps(body)
    head = f"{method} {path} HTTP/1.1\r\nHost: bench\r\nAuthorization: Bearer {key}\r\n{extra}"
    kind = f"Content-Type: application/json\r\nContent-Length: {len(content)}\r\n\r\n"
    return (head + kind).encode() + content


class Connection(asyncio.Protocol):
    """One keep-alive connection, with one request at a time."""

    _transport: asyncio.Transport
    _answer: asyncio.Future[bytes]

    def __init__(self) -> None:
        self._received = b""

    @classmethod
    async def to(cls, url: str) -> "Connection":
        """Connect."""
        parts, loop = urlsplit(url), asyncio.get_running_loop()
        transport, connection = await loop.create_connection(
            cls, parts.hostname or "", parts.port or 0
        )
        connection._transport = transport
        return connection

    def send(self, data: bytes) -> asyncio.Future[bytes]:
        """Send a request, and return the body of its answer.

        Any status but success raises, so that no refusal is counted as work.
        """
        self._answer = asyncio.get_running_loop().create_future()
        self._transport.write(data)
        return self._answer

    def close(self) -> None:
        """Disconnect."""
        self._transport.close()

    def data_received(self, data: bytes) -> None:
        self._received += data
        head, gap, body = self._received.partition(b"\r\n\r\n")
        if gap and len(body) >= int(head.partition(b"content-length: ")[2].partition(b"\r")[0]):
            self._received = b""
            if head[9:10] == b"2":
                self._answer.set_result(body)
            else:
                self._answer.set_exception(RuntimeError(f"A request failed: {body[:300]!r}"))

    def connection_lost(self, error: Exception | None) -> None:
        if hasattr(self, "_answer") and not self._answer.done():
            self._answer.set_exception(ConnectionError("The server hung up."))
