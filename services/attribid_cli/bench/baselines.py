"""The baselines. Each is run as ``python -m attribid_cli.bench.baselines NAME``."""

import os
import sys
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager
from datetime import UTC, datetime
from decimal import Decimal
from functools import cache
from typing import Annotated, Any
from uuid import UUID, uuid4

import asyncpg
import psycopg
import redis
import uvicorn
from celery import Celery
from fastapi import Depends, FastAPI, Header, Request
from pydantic import BaseModel
from sqlalchemy import JSON, MetaData
from sqlmodel import Field, Session, SQLModel, create_engine

from attribid_store.settings import Settings

QUEUE = CHANNEL = TASK = "bench.bare"
_INSERT = """
    INSERT INTO bench_bids (id, lot_pk, round, supplier_id, bid, origin, voided, idempotency_key,
                            received_at, chain_head)
    VALUES (gen_random_uuid(), $1, $2, 's', $3, 'supplier', false, $4, clock_timestamp(), '')
    RETURNING id::text
"""


class PlainBid(SQLModel, table=True):
    """A row of a table that has the columns and indexes of ``bids``."""

    __tablename__ = "bench_bids"
    metadata = MetaData()

    pk: int | None = Field(default=None, primary_key=True)
    id: UUID = Field(default_factory=uuid4)
    lot_pk: int
    round: int
    supplier_id: str
    bid: dict[str, Any] = Field(sa_type=JSON)
    origin: str = "supplier"
    voided: bool = False
    idempotency_key: str
    received_at: datetime = Field(default_factory=lambda: datetime.now(UTC))
    chain_head: str = ""


class PlainPrices(BaseModel):
    """A bid."""

    round: int
    prices: dict[str, dict[str, Decimal]]


class PlainMove(BaseModel):
    """A bid in one lot."""

    lot: int
    bid: PlainPrices


class PlainBody(BaseModel):
    """A request with one move."""

    moves: tuple[PlainMove]


def serve_plain(settings: Settings, port: int) -> None:
    """The usual way to build it: a sync route and a session, which only store the bid."""
    engine = create_engine(settings.dsn.replace("://", "+psycopg://", 1), pool_size=32)
    app = FastAPI()

    def session() -> Iterator[Session]:
        with Session(engine, expire_on_commit=False) as opened:
            yield opened

    @app.post("/v1/supplier/rfqs/{rfq}/moves")
    def store(
        body: PlainBody,
        idempotency_key: Annotated[str, Header()],
        database: Annotated[Session, Depends(session)],
    ) -> dict[str, str]:
        [move], key = body.moves, idempotency_key
        bid = move.bid.model_dump(mode="json")
        row = PlainBid(
            lot_pk=move.lot, round=move.bid.round, supplier_id="s", bid=bid, idempotency_key=key
        )
        database.add(row)
        database.commit()
        return {"id": str(row.id), "signature": ""}

    uvicorn.run(app, port=port, access_log=False, log_level="warning")


def serve_async(settings: Settings, port: int) -> None:
    """The quick way to build it: an async route that makes one insert with asyncpg."""

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        async with asyncpg.create_pool(settings.dsn, reset=_nothing_to_reset) as app.state.pool:
            yield

    app = FastAPI(lifespan=lifespan)

    @app.post("/v1/supplier/rfqs/{rfq}/moves")
    async def store(
        request: Request, body: PlainBody, idempotency_key: Annotated[str, Header()]
    ) -> dict[str, str]:
        [move] = body.moves
        row = move.lot, move.bid.round, move.bid.model_dump_json(), idempotency_key
        return {"id": await request.app.state.pool.fetchval(_INSERT, *row), "signature": ""}

    uvicorn.run(app, port=port, access_log=False, log_level="warning")


async def _nothing_to_reset(connection: object) -> None:
    """Save the round trip that our own pool saves."""


def run_bare_worker(settings: Settings) -> None:
    """A worker of our size and settings, whose task commits one row and publishes one message."""
    app = Celery("bare", broker=settings.redis_url)
    app.conf.update(worker_prefetch_multiplier=1, task_ignore_result=True)
    app.conf.broker_transport_options = {"ack_emulation": False}
    database = cache(lambda: psycopg.connect(settings.dsn))
    signals = cache(lambda: redis.Redis.from_url(settings.redis_url))

    @app.task(name=TASK)
    def bare() -> None:
        database().execute("INSERT INTO bench_hops VALUES (%s)", [os.getpid()])
        database().commit()
        signals().publish(CHANNEL, "done")

    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.worker_main(["worker", "--concurrency=2", f"--queues={QUEUE}", *quiet])


if __name__ == "__main__":
    if serve := {"plain": serve_plain, "async": serve_async}.get(sys.argv[1]):
        serve(Settings.from_env(), int(sys.argv[2]))
    else:
        run_bare_worker(Settings.from_env())
