from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from attribid_client import Conflict, Denied, NotFound, Rejected
from tests.market import CAR_ASKS, eventually, scenario, with_many_lots


def test_a_draft_is_hidden_from_suppliers_until_it_opens(market):
    tender = market.draft()
    s1 = tender.suppliers[0]
    assert (s1.rfqs(), tender.state().status, tender.rounds()) == ([], "draft", [])
    for look in (lambda: tender.view(s1), lambda: s1.rfq(tender.id), lambda: s1.lots(tender.id)):
        with pytest.raises(NotFound):
            look()
    assert market.buyer.open_rfq(tender.id).status == "open"
    assert [(rfq.id, rfq.lots) for rfq in s1.rfqs()] == [(tender.id, ["car"])]


def test_only_a_draft_can_be_edited(market):
    tender = market.draft()
    edited = tender.body | {"title": "Two cars", "suppliers": tender.body["suppliers"][:0:-1]}
    edited["lots"][0]["quantity"] = "2"
    rfq = market.buyer.update_rfq(tender.id, edited)
    assert (rfq.title, rfq.suppliers, rfq.lots[0].quantity) == ("Two cars", edited["suppliers"], 2)
    market.buyer.open_rfq(tender.id)
    assert tender.suppliers[0].rfqs() == []
    with pytest.raises(Conflict, match="only a draft"):
        market.buyer.update_rfq(tender.id, edited)
    with pytest.raises(Conflict, match="already open"):
        market.buyer.open_rfq(tender.id)


def test_an_rfq_without_suppliers_does_not_open(market):
    rfq = market.buyer.create_rfq(scenario()["rfq"])
    with pytest.raises(Conflict, match="invite one"):
        market.buyer.open_rfq(rfq.id)


def test_the_worker_opens_a_scheduled_rfq_at_its_time(market):
    tender = market.draft()
    opens_at = datetime.now(UTC) + timedelta(seconds=3)
    market.buyer.update_rfq(tender.id, tender.body | {"opens_at": opens_at})
    assert market.buyer.open_rfq(tender.id).status == "scheduled"
    s1 = tender.suppliers[0]
    assert (tender.view(s1).status, tender.view(s1).asks) == ("scheduled", {})
    with pytest.raises(Conflict, match="scheduled"):
        tender.bid(s1, round=1, prices=CAR_ASKS)
    assert tender.view(s1, after_round=0, wait=30).round == 1
    assert market.buyer.rfq(tender.id).opened_at >= opens_at


def test_a_supplier_invited_late_sees_the_rfq_at_once_and_can_win(market):
    tender = market.open()
    tender.play_round()
    late = market.supplier("late")
    market.buyer.invite(tender.id, late.id)
    assert market.buyer.invite(tender.id, late.id).suppliers.count(late.id) == 1
    assert [rfq.id for rfq in late.rfqs()] == [tender.id]
    assert (tender.view(late).round, tender.view(late).awaited) == (2, True)
    late.costs = {"car": {"color": {"red": 10}, "speed": {"fast": 10}}}
    tender.run_bots([*tender.suppliers, late])
    assert tender.ended().winner == late.id


def test_cancelling_stops_running_lots_and_keeps_awards(market):
    document = with_many_lots(scenario(), 2)
    tender = market.open(document)
    s1, s2, s3 = tender.suppliers
    tender.bid(s1, round=1, prices={"speed": {"fast": "90"}})
    for other in (s2, s3):
        other.leave(tender.id, tender.lot, 1)
    eventually(lambda: tender.state().status == "awarded")
    assert market.buyer.cancel_rfq(tender.id, "No budget").status == "cancelled"
    assert [lot.status for lot in market.buyer.lots(tender.id)] == ["awarded", "cancelled"]
    assert [award.lot for award in market.buyer.awards(tender.id)] == ["lot-0"]
    assert s2.rfq(tender.id).cancel_reason == "No budget"
    with pytest.raises(Conflict, match="ended"):
        s2.bid(tender.id, "lot-1", {"round": 1, "prices": CAR_ASKS})


def test_a_cancelled_draft_stays_hidden(market):
    tender = market.draft()
    market.buyer.cancel_rfq(tender.id)
    assert (tender.suppliers[0].rfqs(), tender.state().status) == ([], "cancelled")
    with pytest.raises(NotFound):
        tender.view(tender.suppliers[0])


@pytest.mark.parametrize(
    ("change", "field", "fix"),
    [
        ({"currency": "EURO"}, "currency", "such as EUR"),
        ({"opens_at": "2030-01-01T09:00:00"}, "opens_at", "with an offset"),
        ({"opens_at": 1900000000}, "opens_at", "with an offset"),
        ({"suppliers": ["nobody"]}, "suppliers[0]", "register it"),
        ({"title": "a\0b"}, "title", "remove it"),
        ({"lots": []}, "lots", "at least 1"),
        ({"lot": {"increment": "0"}}, "lots[0].increment", "more than 0"),
        ({"lot": {"increment": "0.001"}}, "lots[0].increment", "steps of 0.01"),
        ({"lot": {"incremnet": "1"}}, "lots[0].incremnet", "spelling"),
        ({"lot": {"id": ".."}}, "lots[0].id", "another id"),
    ],
)
def test_a_bad_rfq_names_the_field_and_the_fix_and_stores_nothing(market, change, field, fix):
    before = market.http.get("/v1/rfqs?limit=1").json()
    with pytest.raises(Rejected) as refused:
        market.buyer.create_rfq(scenario(**change)["rfq"])
    [error] = refused.value.problem.errors
    assert error.field == field
    assert fix in error.message
    assert market.http.get("/v1/rfqs?limit=1").json() == before


def test_lists_are_paged_without_gaps_or_repeats(market):
    tender = market.open(with_many_lots(scenario(), 7))
    for http, url in (
        (market.http, f"/v1/rfqs/{tender.id}/lots"),
        (tender.suppliers[0].http, f"/v1/supplier/rfqs/{tender.id}/lots"),
    ):
        pages = [http.get(url, params={"limit": 3}).json()]
        while cursor := pages[-1]["next_cursor"]:
            pages.append(http.get(url, params={"limit": 3, "cursor": cursor}).json())
        assert [len(page["items"]) for page in pages] == [3, 3, 1]
        assert [lot["id"] for p in pages for lot in p["items"]] == [f"lot-{n}" for n in range(7)]
        assert http.get(url, params={"cursor": "nonsense"}).json()["errors"][0]["field"] == "cursor"


def test_one_idempotency_key_makes_one_rfq_however_often_it_is_sent(market):
    body = scenario(title="Sent eight times")["rfq"]
    with ThreadPoolExecutor(8) as pool:
        made = list(
            pool.map(lambda _: market.buyer.create_rfq(body, idempotency_key="8"), range(8))
        )
    assert len({rfq.id for rfq in made}) == 1
    assert [rfq.title for rfq in market.buyer.rfqs()].count("Sent eight times") == 1
    with pytest.raises(Rejected) as refused:
        market.buyer.create_rfq(body | {"title": "Another"}, idempotency_key="8")
    assert refused.value.code == "idempotency_key_reused"


def test_a_key_survives_a_retry_yet_is_nowhere_in_the_database(market, sql):
    first, again = (market.buyer.create_supplier("a/b", "A", idempotency_key="k") for _ in "12")
    assert first == again
    assert market.buyer.supplier("a/b").name == "A"
    for (table,) in sql.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'"):
        stored = str(sql.execute(f"SELECT t::text FROM {table} t").fetchall())
        assert first.api_key not in stored
        assert first.api_key.encode().hex() not in stored
    with pytest.raises(Conflict, match="already registered"):
        market.buyer.create_supplier("a/b", "B")


def test_a_replaced_key_stops_working(market):
    supplier = market.supplier()
    fresh = market.supplier_client(market.buyer.replace_supplier_key(supplier.id).api_key)
    assert fresh.me().id == supplier.id
    with pytest.raises(Denied):
        supplier.me()


def test_a_draft_is_found_by_its_reference_and_can_be_sent_back_as_it_was_read(market):
    reference = f"PR/{market.draft().id}"
    draft = market.draft(scenario(external_reference=reference, due_at="2099-01-01T00:00:00Z"))
    [found] = market.buyer.rfqs(external_reference=reference)
    url = f"/v1/rfqs/{found.id}"
    edited = market.http.get(url).json() | {"title": "Edited"}
    assert market.http.put(url, json=edited).json() == edited
    assert market.buyer.update_rfq(draft.id, market.buyer.rfq(draft.id)).title == "Edited"
    assert market.http.put(url, json=edited | {"titel": "Slip"}).status_code == 422


def test_a_query_parameter_that_would_be_ignored_is_refused(market):
    refused = market.http.get("/v1/events?cursor=20")
    assert (refused.status_code, refused.json()["errors"][0]["field"]) == (422, "cursor")
    assert refused.json()["detail"].endswith("use after, limit")
