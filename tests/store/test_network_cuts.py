"""A process whose network to PostgreSQL falls silent gives up, and holds up no other process."""

import asyncio
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import pytest
from sqlalchemy import exc

from attribid_store.database import pool as pools
from attribid_store.database.connections import is_outage
from attribid_store.monitoring import heartbeats
from attribid_store.settings import Settings
from attribid_store.unit_of_work import Store
from tests.faults.links import HAS_BLACK_HOLES, running_link

# The limit only ends a hang, which is how these tests fail.
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not HAS_BLACK_HOLES, reason="A black hole needs Linux."),
    pytest.mark.timeout(90, func_only=True),
]
LOCK = "SELECT pg_advisory_xact_lock(4711)"


@pytest.fixture
def link(stack):
    with running_link(urlsplit(stack.database_url).port) as running:
        yield running


@pytest.fixture
def settings(stack, link):
    return Settings(link.url_for(stack.database_url) + "?tcp_user_timeout=1000")


def with_pool(settings, use):
    async def run():
        pool = pools.Pool(settings)
        await pool.start()
        try:
            await use(pool)
        finally:
            pool.stop()

    asyncio.run(run())


def test_a_transaction_of_intake_that_is_cut_off_gives_up_and_loses_its_locks(
    monkeypatch, settings, link, sql
):
    monkeypatch.setattr(pools, "_STATEMENT_SECONDS", 2)
    monkeypatch.setattr(pools, "_LIMIT_IDLE_TIME", pools._LIMIT_IDLE_TIME.replace("30s", "2s"))

    async def lock_and_lose_the_network(pool, cuts):
        async with pool.transaction() as fetch:
            await fetch(LOCK)
            cuts.enter_context(link.cut("black hole", after_messages=0))
            await fetch("SELECT 1")

    async def use(pool):
        with ExitStack() as cuts:
            with pytest.raises(pools.DatabaseDown):
                await lock_and_lose_the_network(pool, cuts)
            assert sql.execute(LOCK).rowcount == 1
        assert (await pool.fetch("SELECT 7"))[0][0] == 7

    with_pool(settings, use)


def test_a_worker_whose_answer_is_lost_gives_up(settings, link):
    with closing(Store(settings)) as store, store.engine.connect() as connection:
        connection.exec_driver_sql("SELECT 1")
        # The statement is acknowledged, so TCP has nothing to send again, and sees no fault.
        with link.cut_later("black hole", 0.5), pytest.raises(exc.OperationalError) as lost:
            connection.exec_driver_sql("SELECT pg_sleep(1)")
    assert is_outage(lost.value)


def test_a_worker_that_is_cut_off_in_a_sweep_holds_up_no_other_sweep(store, sql):
    with sql.transaction():
        sql.execute("SELECT FROM pulses WHERE name = %s FOR UPDATE", [heartbeats.SWEEP])
        with store.work() as work:
            work.session.connection().exec_driver_sql("SET LOCAL lock_timeout = '5s'")
            assert isinstance(heartbeats.record_sweep(work).due_lots, bool)
