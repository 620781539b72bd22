"""Sending calls, blocking or not. Each operation is written once and works in both ways."""

import asyncio
import functools
import time
from collections.abc import Callable, Coroutine
from typing import Any, Concatenate, Generic, ParamSpec, Self, TypeVar, cast, overload

import httpx

from attribid_client.calls import Call, Retries, Sink
from attribid_client.errors import error_of, unreachable

P = ParamSpec("P")
Result = TypeVar("Result")

_LOOPBACK = {"127.0.0.1", "localhost", "::1"}


def _options(url: str, key: str) -> dict[str, Any]:
    try:
        base = httpx.URL(url)
    except httpx.InvalidURL:
        base = httpx.URL()
    if base.scheme not in {"http", "https"} or not base.host:
        raise ValueError(f"{url!r} is not a URL; write one such as http://127.0.0.1:8001.")
    key = (key or "").strip()
    if not (key and key.isascii() and key.isprintable()):
        raise ValueError("That is not an API key; copy it again. It begins with atb_.")
    return {
        "base_url": base,
        "headers": {"Authorization": f"Bearer {key}"},
        # A proxy named in the environment cannot reach this machine's loopback.
        "trust_env": base.host not in _LOOPBACK,
        # Loading the certificates takes longer than many requests, and plain HTTP needs none.
        "verify": base.scheme == "https",
    }


def _joined(results: list[Result]) -> Result:
    if len(results) == 1:
        return results[0]
    return cast(Result, [item for page in results for item in cast(list[Any], page)])


class Blocking:
    """The base of the blocking clients. Safe to share between threads."""

    def __init__(
        self, url: str, key: str, *, retry_seconds: float = 60, timeout_seconds: float = 30
    ) -> None:
        self.http = httpx.Client(**_options(url, key))
        self.retry_seconds, self.timeout_seconds = retry_seconds, timeout_seconds

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Drop the connections."""
        self.http.close()

    def _carry_out(self, call: Call[Result]) -> Result:
        results, cursor = [], None
        while True:
            response = self._request(call.arguments(cursor, self.timeout_seconds), call.sink)
            result, cursor = call.read(response)
            results.append(result)
            if cursor is None:
                return _joined(results)

    def _request(self, arguments: dict[str, Any], sink: Sink | None) -> httpx.Response:
        retries = Retries(self.retry_seconds)
        while True:
            try:
                response = self._send(arguments, sink)
            except httpx.TransportError as error:
                time.sleep(retries.pause_after(unreachable(self.http.base_url, error), None))
                continue
            if response.is_success:
                return response
            time.sleep(retries.pause_after(error_of(response), response))

    def _send(self, arguments: dict[str, Any], sink: Sink | None) -> httpx.Response:
        if sink is None:
            return self.http.request(**arguments)
        with self.http.stream(**arguments) as response:
            if response.is_success:
                sink.begin()
                for data in response.iter_bytes():
                    sink.write(data)
            else:
                response.read()
        return response


class Awaiting:
    """The base of the asyncio clients."""

    def __init__(
        self, url: str, key: str, *, retry_seconds: float = 60, timeout_seconds: float = 30
    ) -> None:
        self.http = httpx.AsyncClient(**_options(url, key))
        self.retry_seconds, self.timeout_seconds = retry_seconds, timeout_seconds

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Drop the connections."""
        await self.http.aclose()

    async def _carry_out(self, call: Call[Result]) -> Result:
        results, cursor = [], None
        while True:
            response = await self._request(call.arguments(cursor, self.timeout_seconds), call.sink)
            result, cursor = call.read(response)
            results.append(result)
            if cursor is None:
                return _joined(results)

    async def _request(self, arguments: dict[str, Any], sink: Sink | None) -> httpx.Response:
        retries = Retries(self.retry_seconds)
        while True:
            try:
                response = await self._send(arguments, sink)
            except httpx.TransportError as error:
                failure = unreachable(self.http.base_url, error)
                await asyncio.sleep(retries.pause_after(failure, None))
                continue
            if response.is_success:
                return response
            await asyncio.sleep(retries.pause_after(error_of(response), response))

    async def _send(self, arguments: dict[str, Any], sink: Sink | None) -> httpx.Response:
        if sink is None:
            return await self.http.request(**arguments)
        async with self.http.stream(**arguments) as response:
            if response.is_success:
                sink.begin()
                async for data in response.aiter_bytes():
                    sink.write(data)
            else:
                await response.aread()
        return response


class operation(Generic[P, Result]):
    """Turn a method that describes a call into one that makes it, blocking or awaitable."""

    def __init__(self, describe: Callable[Concatenate[Any, P], Call[Result]]) -> None:
        self._describe = describe

    @overload
    def __get__(self, client: Blocking, owner: type) -> Callable[P, Result]: ...
    @overload
    def __get__(
        self, client: Awaiting, owner: type
    ) -> Callable[P, Coroutine[Any, Any, Result]]: ...
    @overload
    def __get__(self, client: None, owner: type) -> Callable[..., Any]: ...
    def __get__(self, client: Blocking | Awaiting | None, owner: type) -> Callable[..., Any]:
        @functools.wraps(self._describe)
        def method(bound: Blocking | Awaiting, /, *args: P.args, **kwargs: P.kwargs) -> Any:
            return bound._carry_out(self._describe(bound, *args, **kwargs))

        return method if client is None else cast(Callable[..., Any], method.__get__(client, owner))
