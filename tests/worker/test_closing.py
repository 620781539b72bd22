import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

from attribid_client import Conflict
from attribid_store.redis.signals import CLOSE_TASK
from attribid_usecases.rounds.due import close_lots
from tests.market import CAR_ASKS, scenario, with_many_lots


def test_bots_play_many_lots_exactly_as_the_simulation_does(market):
    tender = market.open(with_many_lots(scenario(), 12))
    tender.run_bots()
    tender.assert_equals_simulation()
    assert market.buyer.rfq(tender.id).status == "closed"


def test_a_round_closes_on_its_deadline_and_the_silent_supplier_is_out(market):
    tender = market.open(scenario(round_seconds=3))
    s1, s2, silent = tender.suppliers
    deadline = tender.view(s1).closes_at
    tender.answer(s1)
    tender.answer(s2)
    tender.after_round(1)
    first = tender.rounds()[0]
    assert first.closed_at >= deadline
    assert (first.dropped, first.leader) == ([silent.id], s2.id)
    assert not tender.view(silent).active


def test_without_close_early_a_round_runs_to_its_deadline(market):
    tender = market.open(scenario(round_seconds=3, close_early=False))
    deadline = tender.state().closes_at
    tender.play_round()
    first = tender.rounds()[0]
    assert (len(first.bids), first.closed_at >= deadline) == (3, True)


def test_with_no_bidder_there_is_no_trade(market):
    lot = market.open(scenario(round_seconds=1)).ended()
    assert (lot.status, lot.winner, lot.price) == ("no_trade", None, None)


def test_a_bid_racing_the_close_is_counted_or_refused_and_never_lost(market):
    document = with_many_lots(scenario(round_seconds=3, close_early=False), 3)
    tender = market.open(document)

    def bid_until_refused(supplier, lot):
        receipts = []
        while True:
            bid = {"round": 1, "prices": CAR_ASKS, "discount": Decimal(len(receipts)) / 100}
            try:
                receipts.append(supplier.bid(tender.id, lot, bid))
            except Conflict:
                return receipts

    pairs = list(itertools.product(tender.suppliers, ["lot-0", "lot-1", "lot-2"]))
    with ThreadPoolExecutor(len(pairs)) as pool:
        acknowledged = list(pool.map(lambda pair: bid_until_refused(*pair), pairs))
    for (supplier, lot), receipts in zip(pairs, acknowledged, strict=True):
        supplier.lot(tender.id, lot, after_round=1, wait=30)
        counted = {bid.supplier: bid for bid in market.buyer.rounds(tender.id, lot)[0].bids}
        assert counted[supplier.id].discount == receipts[-1].discount
        assert supplier.history(tender.id, lot) == receipts


def test_a_leaders_bids_racing_early_closes_are_each_counted_or_refused(market):
    """An early close comes at no fixed time, so the clock check cannot be what saves it."""
    tender = market.open(scenario(lot={"increment": "0.10"}))
    leader, *others = tender.suppliers
    last, stop = {}, threading.Event()

    def improve():
        for cents in itertools.count():
            if stop.is_set():
                return
            view = tender.view(leader)
            bid = {"round": view.round, "prices": {"speed": {"fast": "90"}}}
            try:
                receipt = tender.bid(leader, **bid, discount=Decimal(cents) / 100)
            except Conflict:
                continue
            last[receipt.round] = receipt.discount

    tender.bid(leader, round=1, prices={"speed": {"fast": "91"}})
    with ThreadPoolExecutor(1) as pool:
        racing = pool.submit(improve)
        for number in range(1, 41):
            for other in others:
                view = tender.view(other, after_round=number - 1, wait=30)
                tender.bid(other, round=number, prices=view.asks, discount=view.discount)
        stop.set()
        racing.result()
    tender.after_round(40)
    counted = {each.number: each.bids[0].discount for each in tender.rounds()[:40]}
    raced = {number: discount for number, discount in last.items() if number <= 40}
    assert len(raced) >= 5
    assert {number: counted[number] for number in raced} == raced


def test_a_close_run_many_times_at_once_closes_one_round(market, store, sql):
    tender = market.open(scenario(close_early=False))
    for supplier in tender.suppliers:
        tender.answer(supplier)
    due = "UPDATE lots SET closes_at = now(), due_at = now() WHERE rfq_id = %s RETURNING pk"
    [(pk,)] = sql.execute(due, [tender.id])
    for _ in range(8):
        store.signals.send(CLOSE_TASK, [pk])
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda _: close_lots(store, [pk]), range(8)))
    # The queue is first in, first out: once a later close has run, so have the copies.
    market.open().play_round()
    assert [(each.number, len(each.bids)) for each in tender.rounds()] == [(1, 3), (2, 0)]
    assert tender.state().active == [supplier.id for supplier in tender.suppliers]
