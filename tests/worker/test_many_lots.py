"""What keeps a worker's work small when very many lots are open."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg
import pytest

from attribid_store.settings import Settings
from attribid_store.unit_of_work import Store
from attribid_usecases.rounds import due
from tests.market import eventually, scenario, with_many_lots

OVERDUE = """
    SELECT pk FROM lots WHERE due_at < (SELECT seen_at FROM pulses WHERE name = 'intake')
    ORDER BY pk
"""


def test_an_outage_of_the_rfq_service_leaves_lots_that_wait_for_suppliers_alone(market, sql):
    tender = market.open(scenario(round_seconds=3600))
    version = "SELECT xmin::text FROM lots WHERE rfq_id = %s"
    before = sql.execute(version, [tender.id]).fetchall()
    [(outage,)] = sql.execute("""
        INSERT INTO outages (service, started_at, ended_at, swept)
        VALUES ('rfq', '2020-01-01', '2020-01-02', false) RETURNING pk
    """)
    eventually(
        lambda: sql.execute("SELECT FROM outages WHERE pk = %s AND swept", [outage]).rowcount
    )
    assert sql.execute(version, [tender.id]).fetchall() == before


@pytest.mark.slow
def test_a_locked_lot_does_not_hold_up_the_other_batches_and_is_closed_too(own_market, monkeypatch):
    stack = own_market.stack
    monkeypatch.setattr(due, "BATCH_LOTS", 2)
    with (
        stack.supervisor.held_down("worker"),
        closing(Store(Settings.from_env(stack.env))) as store,
        ThreadPoolExecutor(1) as pool,
        psycopg.connect(stack.database_url) as sql,
    ):
        own_market.open(with_many_lots(scenario(round_seconds=1), 5))
        eventually(lambda: sql.execute(OVERDUE).rowcount == 5)
        pks = [pk for (pk,) in sql.execute(OVERDUE)]
        sql.execute("SELECT FROM lots WHERE pk = %s FOR UPDATE", pks[:1])
        closing_all = pool.submit(due.close_lots, store, pks)
        eventually(lambda: sql.execute(OVERDUE).fetchall() == [(pks[0],)])
        sql.commit()
        closing_all.result()
        assert sql.execute(OVERDUE).fetchall() == []
