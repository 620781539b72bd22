"""Builds the redis-py clients and Celery's settings from one parsed URL, so that they agree."""

from collections.abc import AsyncIterator, Iterator
from contextlib import AsyncExitStack, ExitStack, asynccontextmanager, contextmanager
from typing import Any
from urllib.parse import quote

import redis
import redis.asyncio
import redis.asyncio.retry
from redis.backoff import NoBackoff
from redis.retry import Retry

from attribid_store.urls.redis import RedisUrl


@contextmanager
def client(url: RedisUrl, timeout_seconds: float) -> Iterator[redis.Redis]:
    """A client that connects when first used, and never retries. The URL's timeouts come first."""
    options = _server_options(url, timeout_seconds)
    options["retry"] = Retry(NoBackoff(), 0)
    with ExitStack() as opened:
        if url.master_name is None:
            yield opened.enter_context(redis.Redis(*url.hosts[0], **options))
            return
        manager: Any = redis.Sentinel(
            url.hosts, sentinel_kwargs=sentinel_options(url, timeout_seconds)
        )
        for sentinel in manager.sentinels:
            opened.enter_context(sentinel)
        yield opened.enter_context(manager.master_for(url.master_name, **options))


@asynccontextmanager
async def async_client(url: RedisUrl, timeout_seconds: float) -> AsyncIterator[redis.asyncio.Redis]:
    """The same as ``client``, for asyncio."""
    no_retry: dict[str, Any] = {"retry": redis.asyncio.retry.Retry(NoBackoff(), 0)}
    options = _server_options(url, timeout_seconds) | no_retry
    async with AsyncExitStack() as opened:
        if url.master_name is None:
            host, port = url.hosts[0]
            server = redis.asyncio.Redis(host=host, port=port, **options)
        else:
            for_sentinels = sentinel_options(url, timeout_seconds) | no_retry
            manager: Any = redis.asyncio.Sentinel(url.hosts, sentinel_kwargs=for_sentinels)
            for sentinel in manager.sentinels:
                opened.push_async_callback(sentinel.aclose)
            server = manager.master_for(url.master_name, **options)
        opened.push_async_callback(server.aclose)
        yield server


def celery_settings(url: RedisUrl, timeout_seconds: float, **transport: Any) -> dict[str, Any]:
    """Celery's settings for the broker. ``transport`` holds further transport options."""
    scheme = "redis" if url.master_name is None else "sentinel"
    login = f"{quote(url.username or '', safe='')}:{quote(url.password or '', safe='')}@"
    broker = ";".join(
        f"{scheme}://{login}{f'[{host}]' if ':' in host else host}:{port}/{url.database}"
        for host, port in url.hosts
    )
    transport |= _socket_options(url, timeout_seconds)
    if url.master_name is not None:
        transport["master_name"] = url.master_name
        transport["sentinel_kwargs"] = sentinel_options(url, timeout_seconds)
    return {
        "broker_url": broker,
        # These two take precedence over another program's CELERY_BROKER_URL in the environment.
        "broker_read_url": broker,
        "broker_write_url": broker,
        "broker_use_ssl": dict(url.tls) or False,
        "broker_transport_options": transport,
    }


def sentinel_options(url: RedisUrl, timeout_seconds: float) -> dict[str, Any]:
    """redis-py's arguments for a connection to a Sentinel."""
    return {**url.sentinel_login, **_tls_options(url), **_socket_options(url, timeout_seconds)}


def _server_options(url: RedisUrl, timeout_seconds: float) -> dict[str, Any]:
    login = {"username": url.username, "password": url.password, "db": url.database}
    return login | _tls_options(url) | _socket_options(url, timeout_seconds)


def _tls_options(url: RedisUrl) -> dict[str, Any]:
    return {"ssl": True, **url.tls} if url.tls else {}


def _socket_options(url: RedisUrl, timeout_seconds: float) -> dict[str, Any]:
    timeouts = {"socket_timeout": timeout_seconds, "socket_connect_timeout": timeout_seconds}
    return {**timeouts, **url.socket_options}
