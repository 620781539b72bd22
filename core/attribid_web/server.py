"""Running a service on uvicorn."""

import socket

import uvicorn
from fastapi import FastAPI


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # uvicorn waits for open requests, and long polls would keep it for a minute.
        self.config.app.state.backend.watcher.release()  # type: ignore[union-attr]
        await super().shutdown(sockets)


def serve(app: FastAPI, host: str, port: int) -> None:
    """Serve until a signal, then finish the requests under way."""
    config = uvicorn.Config(
        app,
        host=host,
        port=port,
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_keep_alive=75,
        timeout_graceful_shutdown=5,
    )
    _Server(config).run()
