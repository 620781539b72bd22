"""Suppliers that send the requests of `attribid bot`, at a small part of its cost."""

import secrets
from collections.abc import Sequence

import orjson

from attribid_cli.bench.rig import Json
from attribid_cli.bench.wire import Connection, request
from attribid_schemas import limits


class Bidder:
    """One supplier in one RFQ, on a connection of its own."""

    def __init__(self, connection: Connection, rfq: str, key: str) -> None:
        self._connection, self._path, self._key = connection, f"/v1/supplier/rfqs/{rfq}", key

    @classmethod
    async def to(cls, url: str, rfq: str, key: str) -> "Bidder":
        """Connect."""
        return cls(await Connection.to(url), rfq, key)

    def close(self) -> None:
        """Disconnect."""
        self._connection.close()

    async def turn(self, wait_seconds: float = limits.WAIT_SECONDS) -> list[Json]:
        """Wait for lots that need an answer, and return their views."""
        query = f"limit={limits.PAGE_ITEMS}&awaited=true&wait={wait_seconds:.3f}"
        page = await self._connection.send(request("GET", f"{self._path}/lots?{query}", self._key))
        views: list[Json] = orjson.loads(page)["items"]
        return views

    async def send(self, moves: Sequence[Json]) -> None:
        """Make these moves with one request. Raises unless each gets a receipt."""
        header = f"Idempotency-Key: {secrets.token_hex(18)}\r\n"
        answer = await self._connection.send(
            request("POST", f"{self._path}/moves", self._key, {"moves": moves}, header)
        )
        if answer.count(b'"signature"') != len(moves):
            raise RuntimeError(f"A move was refused: {answer[:500]!r}")


def at_the_asks(view: Json) -> Json:
    """A move that offers the first level of each attribute at its ask."""
    prices = {name: {"k0": asks["k0"]} for name, asks in view["asks"].items()}
    bid = {"round": view["round"], "prices": prices, "discount": view["discount"]}
    return {"lot": view["id"], "bid": bid}
