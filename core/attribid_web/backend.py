"""A service's connections, and its background tasks."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from functools import partial
from typing import Any

from cachetools import TTLCache
from prometheus_client import CollectorRegistry
from starlette.requests import HTTPConnection

from attribid_store.access.keys import Caller
from attribid_store.database.pool import Pool
from attribid_store.monitoring.heartbeats import RFQ_SERVICE, send_heartbeats
from attribid_store.redis.watcher import Watcher
from attribid_store.settings import Settings
from attribid_store.unit_of_work import Store
from attribid_web.request_log import RequestLog
from attribid_web.throttle import Throttle

log = logging.getLogger(__name__)

_RECENT_KEYS, _RECENT_SECONDS = 20_000, 300


class Backend:
    """The connections and shared state of one service process."""

    def __init__(self, settings: Settings, service: str) -> None:
        self.store = Store(settings)
        self.public_url = settings.rfq_url if service == RFQ_SERVICE else settings.intake_url
        self.pool = Pool(settings)
        # A separate pool, so that busy requests cannot delay heartbeats and look like an outage.
        self._heartbeat_pool = Pool(settings)
        self.watcher = Watcher(settings, self.pool)
        #: Background tasks. Each runs for as long as the service does.
        self.duties: list[Callable[[], Awaitable[None]]] = [
            self.watcher.listen,
            self.watcher.poll,
            partial(send_heartbeats, self._heartbeat_pool, service),
        ]
        self.throttle = Throttle(settings.requests_per_second)
        #: The owners of the keys that were used lately. Any of them may have been revoked since.
        self.recent_callers: TTLCache[str, Caller] = TTLCache(_RECENT_KEYS, _RECENT_SECONDS)
        self.registry = CollectorRegistry()
        self.request_log = RequestLog(service, self.registry)
        self._sender = ThreadPoolExecutor(1, "signals")

    @staticmethod
    def of(request: HTTPConnection) -> "Backend":
        """The backend of the service that got this request."""
        backend: Backend = request.app.state.backend
        return backend

    def send_task(self, task: str, *arguments: Any) -> None:
        """Ask a worker to run a task, without waiting for Redis."""
        if self.store.signals:
            self._sender.submit(self.store.signals.send, task, *arguments)

    @asynccontextmanager
    async def lifespan(self, app: object) -> AsyncIterator[None]:
        """Start and stop with the service."""
        await self.pool.start()
        await self._heartbeat_pool.start()
        tasks = [asyncio.create_task(_keep_running(duty)) for duty in self.duties]
        try:
            yield
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks, timeout=1)
            self.request_log.flush()
            self._sender.shutdown()
            self.pool.stop()
            self._heartbeat_pool.stop()
            self.store.close()


async def _keep_running(duty: Callable[[], Awaitable[None]]) -> None:
    while True:
        try:
            await duty()
        except Exception:
            log.exception("A background task failed, and starts again")
            await asyncio.sleep(1)
