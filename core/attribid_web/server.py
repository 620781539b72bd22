"""Running a service on uvicorn."""

import resource
import socket

import uvicorn
from fastapi import FastAPI

from attribid_schemas import limits


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # uvicorn waits for open requests, and long polls would delay it by a minute.
        self.config.app.state.backend.watcher.release()  # type: ignore[union-attr]
        await super().shutdown(sockets)


def allow_many_connections() -> None:
    """Each waiting request is an open file, and the usual limit is only 1,024 files."""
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
        http="httptools",
        ws="none",
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
        timeout_keep_alive=75,
        timeout_graceful_shutdown=5,
    )
    _Server(config).run()
