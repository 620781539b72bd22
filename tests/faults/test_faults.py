"""The short run of the fault harness, and proof that its checks can fail."""

import copy
import json

import pytest

from attribid_client import BuyerClient
from tests.faults import audit
from tests.faults.cluster import running_cluster
from tests.faults.faults import FAULTS
from tests.faults.harness import run_faults, run_replacements

# A run starts some twenty processes, one after another. The limit only ends a hang.
pytestmark = [pytest.mark.stress, pytest.mark.timeout(900)]

SEED = 2


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with running_cluster(tmp_path_factory.mktemp("faults") / "data") as running:
        yield running


@pytest.fixture(scope="module")
def run(cluster):
    return run_faults(cluster, SEED, len(FAULTS))


@pytest.fixture
def record(run):
    return copy.deepcopy(run.records[0])


def failed_checks(record):
    return {check for check, found in audit.findings([record]).items() if found}


def read_again(cluster, run, record):
    [again] = audit.read_records(cluster, run.traffic.keys.values(), [record.tender])
    return again


def test_no_kind_of_fault_loses_a_bid_or_changes_an_award(run):
    assert run.problems == {}
    assert {kind for kind, _ in run.strikes} == set(FAULTS)
    figures = run.figures()
    assert figures["faults during live bidding"] > len(FAULTS) / 2
    assert figures["moves by proxies"] > 0
    assert figures["answers to the buyer dropped"] > 0
    assert figures["answers to bots dropped"] > 0


def test_replacing_every_process_in_turn_with_two_beats_running_loses_nothing(cluster):
    cluster.add("beat")
    cluster.wait_ready()
    names = [name for names in cluster.names.values() for name in names]
    before = set(map(cluster.supervisor.pid, names))
    run = run_replacements(cluster, SEED)
    assert run.problems == {}
    assert before.isdisjoint(map(cluster.supervisor.pid, names))
    assert run.figures()["faults during live bidding"] > len(names) / 2


def test_the_audit_notices_a_bid_that_the_database_has_lost(cluster, run):
    record = run.records[1]
    with cluster.sql() as sql:
        sql.execute("DELETE FROM bids WHERE id = %s", [record.tender.receipts[0].id])
    assert failed_checks(read_again(cluster, run, record)) == {"lost_receipts"}


def test_the_audit_notices_an_rfq_that_was_stored_twice(cluster, run):
    record = run.records[2]
    with BuyerClient(cluster.url("rfq"), cluster.buyer_key) as buyer:
        buyer.create_rfq(record.tender.scenario["rfq"])
    assert failed_checks(read_again(cluster, run, record)) == {"duplicate_rfqs"}


def test_the_audit_notices_a_receipt_that_the_journal_does_not_count(run, record):
    stray = run.records[1].tender.receipts[0]
    record.tender.receipts = [stray]
    record.history = [stray]
    assert failed_checks(record) == {"uncounted_receipts"}


def test_the_audit_notices_a_move_without_a_receipt(record):
    record.tender.receipts.pop()
    assert failed_checks(record) == {"moves_stored_twice"}


def test_the_audit_notices_a_round_that_closed_twice(record):
    at = next(n for n, line in enumerate(record.journal) if json.loads(line)["type"] == "close")
    record.journal.insert(at, record.journal[at])
    assert failed_checks(record) >= {"rounds_closed_twice", "unsound_journals"}


def test_the_audit_notices_another_winner(record):
    record.lots[0] = record.lots[0].model_copy(update={"winner": "a stranger"})
    assert failed_checks(record) == {"lots_unlike_the_simulation", "unsound_journals"}


def test_the_audit_notices_a_missing_round(record):
    record.rounds["lot-0"].pop(0)
    assert failed_checks(record) == {"lots_unlike_the_simulation"}
