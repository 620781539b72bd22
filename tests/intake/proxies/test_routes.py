import pytest

from attribid_client import Conflict, Rejected
from attribid_usecases.rounds.closing import BATCH_ROUNDS
from tests.market import scenario


def set_proxy(tender, supplier, **options):
    return supplier.set_proxy(tender.id, tender.lot, supplier.costs[tender.lot], **options)


@pytest.mark.parametrize(
    ("name", "lot"), [("laptops", {"increment": "1"}), ("outsourcing", {"increment": "500"})]
)
def test_proxies_alone_run_every_round_in_bounded_batches(market, name, lot):
    tender = market.open(scenario(name, lot=lot))
    for supplier in tender.suppliers:
        set_proxy(tender, supplier)
    tender.assert_equals_simulation()
    closed_at = [each.closed_at for each in tender.rounds()]
    assert len(closed_at) > 2 * BATCH_ROUNDS
    assert 1 < max(map(closed_at.count, closed_at)) <= BATCH_ROUNDS
    assert {each.origin for each in tender.suppliers[0].history(tender.id, tender.lot)} == {"proxy"}


def test_a_proxy_a_bot_and_a_person_get_the_simulations_rounds(market):
    tender = market.open()
    person, bot, absent = tender.suppliers
    set_proxy(tender, absent)
    with tender.bots_running([bot]):
        while (view := tender.view(person)).active:
            tender.answer(person)
            tender.view(person, after_round=view.round, wait=30)
    tender.assert_equals_simulation()


def test_a_proxy_can_be_replaced_overridden_and_withdrawn(market):
    tender = market.open()
    s1, s2, s3 = tender.suppliers
    s3.set_proxy(tender.id, "car", {"speed": {"fast": "999"}})
    set_proxy(tender, s3)
    set_proxy(tender, s1)
    assert (tender.view(s3).proxy, tender.view(s3).awaited) == (True, False)
    tender.bid(s1, round=1, prices={"speed": {"slow": "119"}})
    tender.bid(s2, round=1, prices={"speed": {"fast": "120"}, "color": {"red": "120"}})
    tender.after_round(2)
    first = tender.rounds()[0]
    assert [bid.supplier for bid in first.bids] == [s1.id, s2.id, s3.id]
    assert first.bids[0].prices == {"speed": {"slow": 119}}

    assert not s1.withdraw_proxy(tender.id, "car").active
    assert not s1.proxy(tender.id, "car").active
    assert tender.state().awaited == [s1.id, s2.id]


def test_a_round_waits_for_a_supplier_that_withdrew_its_proxy_during_a_pause(market):
    tender = market.open()
    s1, s2, s3 = tender.suppliers
    set_proxy(tender, s1)
    market.buyer.pause(tender.id)
    s1.withdraw_proxy(tender.id, "car")
    set_proxy(tender, s2)
    market.buyer.resume(tender.id)
    assert tender.state().awaited == [s1.id, s3.id]


def test_a_proxys_prices_are_unreadable_and_are_erased_at_the_end(market, stack, sql):
    document = scenario()
    document["suppliers"][1]["costs"]["car"]["color"]["red"] = "71.93"
    tender = market.open(document)
    s1, s2, s3 = tender.suppliers
    set_proxy(tender, s2)
    stored = "SELECT costs FROM proxies WHERE supplier_id = %s"
    [(sealed,)] = sql.execute(stored, [s2.id])
    assert b"71.93" not in sealed
    shown = tender.everything_shown_to(market.buyer) + tender.everything_shown_to(s2)
    tender.run_bots([s1, s3])
    tender.assert_equals_simulation()
    shown += tender.everything_shown_to(market.buyer)
    shown += "".join(log.read_text() for log in stack.folder.logs.iterdir())
    assert "71.93" not in shown
    assert sql.execute(stored, [s2.id]).fetchall() == []


def test_cancelling_erases_proxies_too(market, sql):
    tender = market.open()
    set_proxy(tender, tender.suppliers[0])
    market.buyer.cancel_rfq(tender.id)
    assert not tender.suppliers[0].proxy(tender.id, "car").active
    with pytest.raises(Conflict, match="ended"):
        set_proxy(tender, tender.suppliers[0])


def test_a_supplier_can_keep_the_sealed_round_for_itself(market):
    tender = market.open(scenario(max_rounds=3))
    for supplier in tender.suppliers:
        set_proxy(tender, supplier, sealed_round=supplier is not tender.suppliers[0])
    state = tender.after_round(2)
    assert (state.phase, state.awaited) == ("sealed", [tender.suppliers[0].id])


def test_prices_that_do_not_fit_the_lot_are_refused(market):
    tender = market.open()
    with pytest.raises(Rejected, match=r'costs.speed.fats: "fats" is not a level'):
        tender.suppliers[0].set_proxy(tender.id, "car", {"speed": {"fats": "1"}})
    assert tender.view(tender.suppliers[0]).awaited
