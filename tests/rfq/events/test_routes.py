from concurrent.futures import ThreadPoolExecutor

import pytest

from attribid_client import Rejected
from attribid_schemas import OtherEvent
from attribid_store.database.outbox import write_events
from tests.market import eventually, scenario, with_many_lots


def test_an_rfqs_whole_life_is_told_in_typed_events(market):
    cursor = market.last_event()
    tender = market.open(scenario(max_rounds=2))
    tender.run_bots()
    events = [each for each in market.events(cursor) if each.rfq == tender.id]
    assert [each.type for each in events] == [
        "rfq.created",
        *["invitation.sent"] * 3,
        "rfq.opened",
        *["round.opened", "round.closed"] * 2,
        "lot.awarded",
        "rfq.closed",
        "order.released",
    ]
    assert not any(isinstance(each, OtherEvent) for each in events)
    assert (events[-3].data.price, events[-1].data.supplier) == (130, tender.suppliers[1].id)
    assert (events[0].actor.startswith("local admin"), events[-1].actor) == (True, "system")


def test_a_poller_misses_nothing_while_many_transactions_commit(market):
    start = cursor = market.last_event()
    tender, seen = market.open(with_many_lots(scenario(), 10)), []
    with tender.bots_running(), ThreadPoolExecutor(4) as pool:
        drafts = [pool.submit(market.buyer.create_rfq, scenario()["rfq"]) for _ in range(20)]
        while not any(each.type == "rfq.closed" and each.rfq == tender.id for each in seen):
            page = market.buyer.events(cursor)
            seen, cursor = seen + page.items, page.next_cursor
    seen += market.events(cursor)
    assert [each.sequence for each in seen] == list(range(int(start) + 1, seen[-1].sequence + 1))
    assert {each.result().id for each in drafts} <= {each.rfq for each in seen}


def test_a_rolled_back_transaction_leaves_no_event_and_no_gap(market, store):
    cursor = market.last_event()
    with pytest.raises(ZeroDivisionError), store.work() as work:
        write_events(work.session, ['{"type":"never"}'])
        raise ZeroDivisionError
    market.draft()
    events = eventually(lambda: market.events(cursor))
    assert (events[0].sequence, "never" in str(events)) == (int(cursor) + 1, False)


def test_a_cursor_from_the_future_is_refused(market):
    with pytest.raises(Rejected, match="past the last event"):
        market.buyer.events("999999999999")
