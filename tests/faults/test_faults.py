"""The short run of the fault harness, and proof that its checks can fail."""

import copy
from contextlib import ExitStack
from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest

from attribid_client import BuyerClient
from tests.faults import audit, planted
from tests.faults.bidders import SENT_LATE
from tests.faults.cluster import running_cluster
from tests.faults.faults import FAULTS, impossible_faults
from tests.faults.harness import run_faults, run_replacements, run_traffic
from tests.faults.records import read_events, read_records
from tests.faults.tenders import IN_STEP, PATIENT
from tests.faults.timeline import rounds_of, time_of
from tests.faults.traffic import Traffic
from tests.market import require

# The limit only ends a hang.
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
def records(run):
    return copy.deepcopy(run.records)


@pytest.fixture
def record(records):
    return next(each for each in records if each.tender.kind == PATIENT)


def failed_checks(record):
    return {check for check, found in audit.findings([record]).items() if found}


def read_again(cluster, run, record):
    keys, events = run.traffic.keys.values(), read_events(cluster)
    return read_records(cluster, keys, [record.tender], events)[0]


def test_no_kind_of_fault_loses_a_bid_or_changes_an_award(run):
    print(run.figures)
    assert run.problems == {}


@pytest.mark.parametrize("kind", FAULTS)
def test_the_fault_took_effect(cluster, run, kind):
    lacking = impossible_faults(cluster).get(kind)
    require(not lacking, lacking)
    assert kind in {each.kind for each in run.strikes}


def test_the_harness_catches_a_planted_bug_that_accepts_late_bids(cluster):
    traffic = Traffic(cluster, "planted", SEED, kinds=[IN_STEP], uses_controls=False)
    with planted.planted_in_database("late-bid", cluster), ExitStack() as frozen:
        # No round closes while Redis is frozen, so the late bid finds its round still there.
        frozen.enter_context(FAULTS["freeze Redis"].inject(cluster, traffic, Random(SEED)))

        def disturb(strikes):
            traffic.wait_until(lambda: traffic.counts[SENT_LATE])
            frozen.close()

        run = run_traffic(cluster, traffic, disturb)
    assert "moves_accepted_late" in run.problems


def test_replacing_every_process_in_turn_with_two_beats_running_loses_nothing(cluster):
    cluster.add("beat")
    cluster.wait_ready()
    names = [name for names in cluster.names.values() for name in names]
    before = set(map(cluster.pid, names))
    run = run_replacements(cluster, SEED)
    assert run.problems == {}
    assert before.isdisjoint(map(cluster.pid, names))
    assert run.figures["faults during live bidding"] > len(names) / 2


def test_the_audit_notices_a_bid_that_the_database_has_lost(cluster, run):
    record = next(each for each in run.records if each.tender.receipts)
    with cluster.sql() as sql:
        sql.execute("DELETE FROM bids WHERE id = %s", [record.tender.receipts[0].id])
    assert failed_checks(read_again(cluster, run, record)) == {"lost_receipts"}


def test_the_audit_notices_an_rfq_that_was_stored_twice(cluster, run):
    record = run.records[-1]
    with BuyerClient(cluster.url("rfq"), cluster.buyer_key) as buyer:
        buyer.create_rfq(record.tender.rfq | {"suppliers": list(run.traffic.keys)})
    assert failed_checks(read_again(cluster, run, record)) == {"duplicate_rfqs"}


@pytest.mark.parametrize("copies", [0, 2])
def test_the_audit_notices_a_bid_that_is_not_journalled_once(record, copies):
    entry = next(each for each in record.entries("bid") if each["bid"]["origin"] == "supplier")
    at = record.journal.index(entry)
    record.journal[at : at + 1] = [entry] * copies
    assert failed_checks(record) >= {"receipts_not_journalled_once", "unsound_journals"}


def test_the_audit_notices_a_move_without_a_receipt(record):
    record.tender.receipts.pop()
    assert failed_checks(record) == {"moves_stored_twice"}


def test_the_audit_notices_a_round_that_closed_twice(record):
    entry = record.entries("close")[0]
    record.journal.insert(record.journal.index(entry), entry)
    assert failed_checks(record) >= {"rounds_closed_twice", "unsound_journals"}


def test_the_audit_notices_a_silent_supplier_that_was_dropped_too_soon(records):
    records = [each for each in records if each.tender.kind == IN_STEP]
    rounds = (r for each in records for lot in each.lots for r in rounds_of(each.chain(lot.id)))
    cut = next(each for each in rounds if each.silent)
    cut.end["at"] = cut.opened_at.isoformat()
    assert any("did not wait" in fault for r in records for fault in audit.rounds_cut_short(r))


def test_the_audit_notices_lots_whose_deadlines_are_a_microsecond_apart(records):
    record = next(each for each in records if each.tender.kind == IN_STEP)
    entry = record.entries("open")[0]
    entry["closes_at"] = (time_of(entry["closes_at"]) + timedelta(microseconds=1)).isoformat()
    assert "lots_out_of_step" in failed_checks(record)


@pytest.mark.parametrize("copies", [0, 2])
def test_the_audit_notices_a_control_that_is_not_journalled_once(records, copies):
    record = next(each for each in records if each.entries("pause"))
    entry = record.entries("pause")[0]
    at = record.journal.index(entry)
    record.journal[at : at + 1] = [entry] * copies
    assert "controls_not_journalled_once" in failed_checks(record)


@pytest.mark.parametrize("change", ["price", "supplier"])
def test_the_oracles_notice_a_cent_more_or_another_winner_in_every_award(records, change):
    awarded = [(each, lot) for each in records for lot in each.lots if lot.awards]
    assert len({each.tender.kind for each, _ in awarded}) == 4
    for record, lot in awarded:
        right = lot.awards[0]
        wrong = {"price": right.price + Decimal("0.01"), "supplier": "a stranger"}[change]
        lot.awards[0] = right.model_copy(update={change: wrong})
        assert [*audit.awards_unlike_the_oracle(record), *audit.plans_unlike_the_oracle(record)]
        lot.awards[0] = right


def test_the_audit_notices_a_plan_that_is_not_the_best_and_one_that_failed(records):
    record = next(each for each in records if each.tender.chosen_plan)
    worse, failed, *_ = (each for each in record.plans if each.id != record.tender.chosen_plan)
    worse.plan.awards.pop()
    failed.state = "failed"
    assert failed_checks(record) == {"plans_unlike_the_oracle", "failed_plans"}


def test_the_audit_notices_a_second_order(record):
    record.orders.append(record.orders[0])
    assert "orders_unlike_the_awards" in failed_checks(record)


def test_the_audit_notices_a_missing_event(record):
    record.events.remove(next(each for each in record.events if each.type == "round.closed"))
    assert failed_checks(record) == {"events_missing_or_doubled"}


def test_the_audit_notices_a_gap_in_the_events_and_one_that_the_poller_missed(cluster, run):
    events, polled = read_events(cluster), run.traffic.events
    assert list(audit.gaps_in_events(events[:5] + events[6:], []))
    assert list(audit.gaps_in_events(events, polled[:5] + polled[6:]))


def test_the_audit_notices_a_round_unlike_the_simulations(record):
    record.rounds["lot-0"][0].discount += 1
    assert failed_checks(record) == {"lots_unlike_the_simulation"}
