"""An RFQ whose lots share one round and one deadline."""

import json
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from attribid_client import Conflict, Rejected
from attribid_schemas import BidRequest
from attribid_store.database.tables import LotRow
from attribid_usecases.lots.locks import lock_lots
from attribid_usecases.rounds import due, in_step
from tests.clock_lots import clock_scenario, price
from tests.market import eventually, scenario, with_many_lots

COSTS = {"a": "4.00", "b": "4.10", "c": "4.20"}
LOTS = "gloves", "glasses", "helmets"


def clocks(tender):
    """The distinct rounds and deadlines of the running lots."""
    return {(lot.round, lot.closes_at) for lot in tender.buyer.lots(tender.id) if lot.phase}


def quote(tender, supplier, lots, **options):
    moves = {lot: BidRequest(round=1, prices=price("5")) for lot in lots}
    return supplier.submit_many(tender.id, moves, **options).results


def test_a_lot_with_all_its_answers_waits_for_the_others_and_a_blank_line_stalls_nothing(
    market, sql
):
    tender = market.open(
        clock_scenario(COSTS, lots=LOTS, first_round_seconds=86400, round_seconds=600)
    )
    a, b, c = tender.suppliers
    [(_, deadline)] = clocks(tender)
    assert deadline - market.buyer.rfq(tender.id).opened_at == timedelta(days=1)
    for supplier, lots in ((a, LOTS), (b, LOTS), (c, LOTS[:1])):
        quote(tender, supplier, lots)
    waiting = "SELECT bool_and(due_at = closes_at) FROM lots WHERE rfq_id = %s"
    eventually(lambda: sql.execute(waiting, [tender.id]).fetchone()[0])
    assert (clocks(tender), tender.state().awaited) == ({(1, deadline)}, [])
    results = quote(tender, c, LOTS[1:2], no_bid_on_others=True, all_or_none=True)
    assert [(each.lot, each.receipt.kind) for each in results] == [
        ("glasses", "bid"),
        ("helmets", "leave"),
    ]
    tender.after_round(1)
    [(number, closes_at)] = clocks(tender)
    assert (number, closes_at - tender.rounds()[-1].opened_at) == (2, timedelta(minutes=10))
    assert [len(lot.offers) for lot in market.buyer.lots(tender.id)] == [3, 3, 2]
    tender.run_bots()
    tender.assert_journal_verifies()


def test_the_next_round_opens_before_the_standings_are_stored(market, sql):
    tender = market.open(clock_scenario(COSTS, lots=LOTS))
    ours = "FROM standings JOIN lots ON pk = lot_pk WHERE rfq_id = %s"
    with sql.transaction():
        assert sql.execute(f"SELECT {ours} FOR UPDATE OF standings", [tender.id]).rowcount == 3
        for supplier in tender.suppliers:
            quote(tender, supplier, LOTS)
        eventually(lambda: sql.execute(f"SELECT min(round) {ours}", [tender.id]).fetchone() == (2,))
    stored = f"SELECT min(closed_round) {ours}"
    eventually(lambda: sql.execute(stored, [tender.id]).fetchone() == (1,))
    market.buyer.cancel_rfq(tender.id)


def test_lots_run_on_their_own_if_the_buyer_says_so(market):
    tender = market.open(clock_scenario(COSTS, lots=LOTS, in_step=False))
    tender.play_round()
    assert {number for number, _ in clocks(tender)} == {1, 2}
    market.buyer.close_rounds(tender.id, 1)
    eventually(
        lambda: (
            [lot.status for lot in market.buyer.lots(tender.id)] == ["open", "no_trade", "no_trade"]
        )
    )
    market.buyer.cancel_rfq(tender.id)


def test_grace_and_the_deadline_apply_to_all_lots_together(market):
    tender = market.open(clock_scenario(COSTS, lots=LOTS, first_round_seconds=3, grace_seconds=1))
    a, b, c = tender.suppliers
    market.buyer.extend(tender.id, 1)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda each: quote(tender, *each), [(a, LOTS), (b, LOTS), (c, LOTS[:1])]))
    tender.after_round(1)
    assert len(clocks(tender)) == 1
    assert [lot.readmittable for lot in market.buyer.lots(tender.id)] == [[], [c.id], [c.id]]
    graces = [e["lot"] for e in map(json.loads, tender.journal()) if e.get("reason") == "grace"]
    assert graces == list(LOTS)
    market.buyer.cancel_rfq(tender.id)
    tender.assert_journal_verifies()


def test_a_first_round_with_a_stated_end_runs_to_it_unless_the_buyer_closes_it(market):
    end = datetime.now(UTC) + timedelta(days=2)
    tender = market.open(clock_scenario(COSTS, lots=LOTS, first_round_closes_at=end.isoformat()))
    for supplier in tender.suppliers:
        quote(tender, supplier, LOTS)
    assert clocks(tender) == {(1, end)}
    link = market.buyer.invitation_link(tender.id, tender.suppliers[0].id)
    assert link.expires_at == end + timedelta(days=30)
    for some in (
        lambda: market.buyer.close_round(tender.id, "gloves", 1),
        lambda: market.buyer.pause(tender.id, ["gloves"]),
        lambda: market.buyer.extend(tender.id, 60, ["gloves", "glasses"]),
    ):
        with pytest.raises(Conflict, match="share one round"):
            some()
    market.buyer.pause(tender.id)
    market.buyer.extend(tender.id, 60)
    market.buyer.resume(tender.id)
    [(number, later)] = clocks(tender)
    assert (number, later > end + timedelta(seconds=59)) == (1, True)
    assert len(market.buyer.close_rounds(tender.id, 1)) == 3
    tender.after_round(1)
    with pytest.raises(Conflict, match="Round 1 is not open"):
        market.buyer.close_rounds(tender.id, 1)
    tender.run_bots()
    tender.assert_journal_verifies()


def test_a_stated_end_must_be_ahead_and_must_not_have_a_rival(market):
    past = {"first_round_closes_at": "2020-01-01T09:00:00Z"}
    with pytest.raises(Conflict, match="has passed"):
        market.open(clock_scenario(COSTS, **past))
    with pytest.raises(Rejected, match="cannot be combined with first_round_seconds"):
        market.draft(clock_scenario(COSTS, first_round_seconds=60, **past))


def test_cancelling_the_only_lot_that_lacks_an_answer_closes_the_round(market):
    tender = market.open(clock_scenario(COSTS, lots=LOTS, round_seconds=86400))
    for supplier in tender.suppliers:
        quote(tender, supplier, LOTS[:2])
    market.buyer.cancel_lot(tender.id, "helmets")
    assert tender.after_round(1).round == 2
    market.buyer.cancel_rfq(tender.id)


def test_last_answers_that_race_each_other_and_many_closes_close_each_round_once(
    market, store, sql
):
    lots = [f"lot-{n}" for n in range(8)]
    tender = market.open(clock_scenario(COSTS, lots=lots, round_seconds=86400))
    pks = [pk for (pk,) in sql.execute("SELECT pk FROM lots WHERE rfq_id = %s", [tender.id])]

    def answer_and_close(pair):
        quote(tender, pair[0], [pair[1]])
        due.close_lots(store, pks[::-1])

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(answer_and_close, [(s, lot) for s in tender.suppliers for lot in lots]))
    tender.after_round(1)
    assert [number for number, _ in clocks(tender)] == [2]
    assert {(len(lot.offers), lot.failed_closes) for lot in market.buyer.lots(tender.id)} == {
        (3, 0)
    }
    market.buyer.cancel_rfq(tender.id)
    tender.assert_journal_verifies()


def test_the_papers_lots_can_run_in_step_and_keep_one_deadline_after_a_restart(market):
    document = with_many_lots(scenario(in_step=True), 3)
    document["rfq"]["lots"][1]["mechanism"] = "bundle"
    tender = market.open(document)
    tender.run_bots()
    tender.assert_equals_simulation()

    tender = market.open(document)
    for tender.lot in ("lot-2", "lot-1", "lot-0"):
        for supplier in tender.suppliers:
            tender.answer(supplier)
    leader = tender.after_round(1).leader
    market.buyer.void(tender.id, "lot-0", leader, 2, "A mistake", standing=True)
    assert (len(clocks(tender)), len({deadline for _, deadline in clocks(tender)})) == (2, 1)
    tender.run_bots()
    tender.assert_journal_verifies()


def test_a_restart_that_takes_longer_than_a_round_still_leaves_one_deadline(market, store):
    tender = market.open(clock_scenario(COSTS, lots=LOTS, round_seconds=600))
    with store.work() as work:
        lots = lock_lots(work, LotRow.rfq_id == tender.id)
        work.now -= timedelta(hours=1)  # The transaction has stalled since it took the locks.
        for lot, minutes in zip(lots, (10, 5, 5), strict=True):
            lot.start_clock(timedelta(minutes=minutes))
        in_step.align_deadlines(work, tender.id)
        assert len({lot.row.closes_at for lot in lots}) == 1


def test_a_control_that_names_an_ended_lot_takes_its_locks_in_order(market, sql):
    """A worker that waited for that lot keeps its lock, and then needs the next lot's."""
    tender = market.open(clock_scenario(COSTS, lots=LOTS))
    market.buyer.cancel_lot(tender.id, LOTS[0], "It is no longer needed.")
    lock = "SELECT FROM lots WHERE rfq_id = %s AND id = %s FOR NO KEY UPDATE NOWAIT"
    blocked = "SELECT FROM pg_locks WHERE pg_backend_pid() = ANY (pg_blocking_pids(pid))"
    with ThreadPoolExecutor(1) as pool:
        with sql.transaction():
            sql.execute(lock, [tender.id, LOTS[0]])
            again = pool.submit(market.buyer.cancel_lot, tender.id, LOTS[0], "Once more.")
            eventually(lambda: sql.execute(blocked).rowcount)
            assert sql.execute(lock, [tender.id, LOTS[1]]).rowcount == 1
        with pytest.raises(Conflict):
            again.result()
