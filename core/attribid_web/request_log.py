"""An id, a log line and a metric for each request. Bodies, queries and keys are never logged."""

import asyncio
import random
import re
import sys
import time
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import cache

import orjson
from prometheus_client import CollectorRegistry, Histogram, ProcessCollector
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from attribid_web.errors import problem_response, refusal_for

_GIVEN_ID = re.compile(rb"[\w.-]{1,64}")
_METHODS = {"GET", "POST", "PUT", "DELETE"}
_UNLOGGED = {"/healthz", "/readyz", "/metrics"}
_BUCKETS = (0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 60)


def _request_id_for(headers: Mapping[bytes, bytes]) -> str:
    """The caller's X-Request-Id if it is safe to log and to send back, or else a new id."""
    given = headers.get(b"x-request-id")
    if given and _GIVEN_ID.fullmatch(given):
        return given.decode()
    return f"{random.getrandbits(64):016x}"


class Observe:
    """Middleware that logs each request. It also answers a failed one, and logs its error."""

    def __init__(self, app: ASGIApp, log: "RequestLog") -> None:
        self.app, self._log = app, log

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        request_id = _request_id_for(dict(scope["headers"]))
        scope.setdefault("state", {})["request_id"] = request_id
        started, status = time.perf_counter(), 0

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", request_id.encode())]
            await send(message)

        try:
            await self.app(scope, receive, send_with_id)
        except ClientDisconnect:
            status = 499
        except Exception as error:
            refusal = refusal_for(error, request_id)
            if not status:
                await problem_response(refusal)(scope, receive, send_with_id)
        finally:
            self._note(scope, status, time.perf_counter() - started)

    def _note(self, scope: Scope, status: int, seconds: float) -> None:
        # The route's pattern, not the path, which may hold a sign-in token.
        route = getattr(scope.get("route"), "path", "unknown")
        method = scope["method"] if scope["method"] in _METHODS else "other"
        state, parameters = scope["state"], scope.get("path_params", {})
        key_id = state["caller"].key_id if "caller" in state else None
        self._log.add(state["request_id"], method, route, status, seconds, key_id, parameters)


class RequestLog:
    """Metrics, and log lines written ten times a second: ``logging`` is too slow for bids."""

    def __init__(self, process: str, registry: CollectorRegistry) -> None:
        self._process = process
        self._lines: list[bytes] = []
        ProcessCollector(registry=registry)
        seconds = Histogram(
            "attribid_request_seconds",
            "Requests, and the time to answer them. Long polls count their wait.",
            ["method", "route", "status"],
            buckets=_BUCKETS,
            registry=registry,
        )
        self._histogram = cache(seconds.labels)

    def add(
        self,
        request_id: str,
        method: str,
        route: str,
        status: int,
        seconds: float,
        key_id: str | None,
        path_parameters: Mapping[str, str],
    ) -> None:
        """Record one request."""
        self._histogram(method, route, status).observe(seconds)
        if route in _UNLOGGED:
            return
        if not self._lines:
            asyncio.get_running_loop().call_later(0.1, self.flush)
        line = {
            "time": datetime.now(UTC),
            "level": "info",
            "process": self._process,
            "logger": __name__,
            "message": "request",
            "request_id": request_id,
            "method": method,
            "route": route,
            "status": status,
            "duration_ms": round(seconds * 1000, 1),
            "key_id": key_id,
            "rfq": path_parameters.get("rfq", "")[:100] or None,
            "lot": path_parameters.get("lot", "")[:100] or None,
        }
        self._lines.append(orjson.dumps(line))

    def flush(self) -> None:
        """Write the buffered log lines."""
        lines, self._lines = self._lines, []
        if lines:
            sys.stderr.buffer.write(b"\n".join(lines) + b"\n")
            sys.stderr.flush()
