"""Running a service on uvicorn."""

import asyncio
import resource
import socket
from typing import Any, cast

import uvicorn
from fastapi import FastAPI
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from attribid_schemas import limits


class _JoinedWrites:
    """uvicorn sends an answer's head and its body apart: two system calls, and two packets."""

    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport, self._head = transport, b""
        self.is_closing = transport.is_closing

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)

    def write(self, data: bytes) -> None:
        # Only a receipt's head waits, and only until the loop's next turn.
        if not self._head and data.startswith(b"HTTP/1.1 201 "):
            self._head = data
            asyncio.get_running_loop().call_soon(self._flush)
        else:
            self._transport.write(self._head + data)
            self._head = b""

    def close(self) -> None:
        self._flush()
        self._transport.close()

    def _flush(self) -> None:
        if self._head and not self.is_closing():
            self.write(b"")


class _Http(HttpToolsProtocol):
    def connection_made(self, transport: Any) -> None:
        super().connection_made(cast(asyncio.Transport, _JoinedWrites(transport)))


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # uvicorn waits for open requests, and long polls would keep it for a minute.
        self.config.app.state.backend.watcher.release()  # type: ignore[union-attr]
        await super().shutdown(sockets)


def allow_many_connections() -> None:
    """Each waiting request is an open file, and the usual allowance is only 1,024."""
    allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = 2 * limits.WAITING_PER_PROCESS
    if 0 <= allowed < wanted:
        resource.setrlimit(
            resource.RLIMIT_NOFILE, (wanted if most < 0 else min(wanted, most), most)
        )


def serve(app: FastAPI, host: str, port: int) -> None:
    """Serve until a signal, then finish the requests under way."""
    allow_many_connections()
    config = uvicorn.Config(
        app,
        host=host,
        port=port,
        http=_Http,
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
        timeout_keep_alive=75,
        timeout_graceful_shutdown=5,
    )
    _Server(config).run()
