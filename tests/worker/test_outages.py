"""One part of the system at a time is taken away. The fault harness does it at random."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import psycopg
import pytest
import redis

from attribid_worker.tasks import SWEEP_QUEUE
from tests.clock_lots import clock_scenario
from tests.market import CAR_ASKS, eventually, scenario, with_many_lots

pytestmark = pytest.mark.slow


def extensions(tender):
    return [entry for entry in map(json.loads, tender.journal()) if entry["type"] == "extension"]


def gauge(market, name):
    return float(re.search(rf"^attribid_{name} (\S+)", market.http.get("/metrics").text, re.M)[1])


@pytest.mark.parametrize("process", ["intake", "postgres"])
def test_a_round_is_extended_by_an_outage_that_spans_its_deadline(own_market, process):
    tender = own_market.open(scenario(round_seconds=4))
    s1, s2, s3 = tender.suppliers
    deadline = tender.view(s1).closes_at
    tender.answer(s1)
    with own_market.stack.supervisor.held_down(process):
        down_at = datetime.now(UTC)
        eventually(lambda: (datetime.now(UTC) - deadline).total_seconds() > 0.7)
    eventually(lambda: (tender.view(s2).closes_at or deadline) > deadline)
    assert [tender.answer(late).round for late in (s2, s3)] == [1, 1]
    assert tender.after_round(1).leader == s2.id
    own_market.buyer.cancel_rfq(tender.id)
    extension = extensions(tender)[0]
    assert extension["reason"] == "outage"
    assert extension["milliseconds"] >= (deadline - down_at).total_seconds() * 1000 - 1
    tender.assert_journal_verifies()


def test_an_outage_extends_all_lots_in_step_also_those_that_have_their_answers(own_market):
    document = clock_scenario(
        {"a": "4", "b": "4.1"}, lots=["gloves", "glasses"], first_round_seconds=3
    )
    tender = own_market.open(document)
    deadline = tender.state().closes_at
    for supplier in tender.suppliers:
        tender.answer(supplier)
    with own_market.stack.supervisor.held_down("intake"):
        eventually(lambda: (datetime.now(UTC) - deadline).total_seconds() > 0.7)
        assert [lot.round for lot in own_market.buyer.lots(tender.id)] == [1, 1]
    eventually(lambda: len(extensions(tender)) >= 2)
    assert len({each["closes_at"] for each in extensions(tender)}) * 2 == len(extensions(tender))
    own_market.buyer.cancel_rfq(tender.id)
    tender.assert_journal_verifies()


def test_after_an_outage_waiting_suppliers_learn_the_new_deadline_at_once(own_market):
    tender = own_market.open(scenario(round_seconds=3600))
    before = tender.view(tender.suppliers[0])
    with own_market.stack.supervisor.held_down("postgres"):
        for client in (tender.suppliers[0], own_market.buyer):
            answer = client.http.get("/v1/rfqs" if client is own_market.buyer else tender.url)
            assert (answer.status_code, answer.headers["retry-after"]) == (503, "1")
            assert client.http.get("/healthz").status_code == 200
    after = tender.view(tender.suppliers[0], after_revision=before.revision, wait=60)
    assert (after.round, after.closes_at > before.closes_at) == (1, True)


def test_without_redis_bids_are_accepted_and_long_polls_return(own_market):
    tender, cancelled = own_market.open(), own_market.open()
    with own_market.stack.supervisor.held_down("redis"), ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(cancelled.view, cancelled.suppliers[0], after_round=1, wait=60)
        eventually(lambda: '"degraded"' in own_market.http.get("/readyz").text)
        assert [tender.answer(each).kind for each in tender.suppliers] == ["bid"] * 3
        own_market.buyer.cancel_rfq(cancelled.id)
        assert waiting.result(timeout=50).status == "cancelled"
        eventually(lambda: gauge(own_market, "sweep_age_seconds") > 1)
    assert tender.after_round(1).leader == tender.suppliers[1].id
    eventually(lambda: gauge(own_market, "sweep_age_seconds") < 1)
    assert gauge(own_market, 'close_lateness_seconds{quantile="1.0"}') > 0.5


def test_a_worker_goes_on_after_redis_restarts_while_it_holds_messages(own_market):
    stack = own_market.stack
    blocked = "SELECT count(*) FROM pg_locks WHERE NOT granted AND mode = 'AccessShareLock'"
    with (
        psycopg.connect(stack.database_url) as sql,
        redis.Redis.from_url(stack.redis_url) as broker,
    ):
        # Both children wait in a sweep, and the worker fetches all else that it may.
        sql.execute("LOCK TABLE outages")
        eventually(lambda: sql.execute(blocked).fetchone()[0] == 2 and broker.llen(SWEEP_QUEUE) > 2)
        with stack.supervisor.held_down("redis"):
            sql.rollback()
            eventually(lambda: gauge(own_market, "sweep_age_seconds") < 1)
            eventually(lambda: gauge(own_market, "sweep_age_seconds") > 1)
    tender = own_market.open()
    tender.play_round()
    assert tender.state().round == 2


def test_a_lot_whose_close_fails_is_visible_and_holds_up_no_other(own_market):
    tender = own_market.open(with_many_lots(scenario(round_seconds=2), 4))
    version = """UPDATE lots SET state = jsonb_set(state::jsonb, '{asks}', %s)::json
                 WHERE rfq_id = %s AND id = 'lot-1'"""
    with psycopg.connect(own_market.stack.database_url, autocommit=True) as sql:
        sql.execute(version, ["[[99, 1]]", tender.id])

        def statuses():
            query = "SELECT status FROM lots WHERE rfq_id = %s ORDER BY position"
            return [status for (status,) in sql.execute(query, [tender.id])]

        eventually(lambda: statuses() == ["no_trade", "open", "no_trade", "no_trade"])
        eventually(lambda: gauge(own_market, "failing_lots") == 1)
        log = (own_market.stack.folder.logs / "worker.log").read_text()
        assert f'"rfq": "{tender.id}", "lot": "lot-1", "error": "builtins.IndexError"' in log
        sql.execute(version, ["[]", tender.id])
    tender.ended()
    assert gauge(own_market, "failing_lots") == 0


def test_a_silent_supplier_gets_one_reminder_and_the_grace_once(own_market):
    tender = own_market.open(scenario(round_seconds=2, grace_seconds=3))
    prompt, late, silent = tender.suppliers
    tender.answer(prompt)
    eventually(lambda: tender.view(late).reminder)
    assert not tender.view(prompt).reminder
    tender.bid(late, round=1, prices=CAR_ASKS)
    tender.after_round(1)
    own_market.buyer.cancel_rfq(tender.id)
    assert tender.rounds()[0].dropped == [silent.id]
    assert [each["milliseconds"] for each in extensions(tender) if each["reason"] == "grace"] == [
        3000
    ]
    tender.assert_journal_verifies()
