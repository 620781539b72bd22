import json
import re
from concurrent.futures import ThreadPoolExecutor

from tests.market import CAR_ASKS, scenario, with_many_lots


def events(response):
    assert response.headers["content-type"].startswith("text/event-stream")
    return (json.loads(line[5:]) for line in response.iter_lines() if line.startswith("data:"))


def test_a_long_poll_returns_with_the_next_round(market):
    tender = market.open()
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(tender.view, tender.suppliers[1], after_round=1, wait=60)
        tender.play_round()
        view = waiting.result()
    assert (view.round, view.leading, view.awaited) == (2, True, False)
    assert view.my_bid == view.standing_bid
    assert view.server_time < view.closes_at


def test_a_long_poll_without_news_returns_the_same_round(market):
    tender = market.open()
    assert tender.view(tender.suppliers[0], after_round=1, wait=0.3).round == 1


def test_the_event_stream_shows_each_round_and_stops_at_the_end(market):
    tender = market.open()
    with tender.suppliers[1].http.stream("GET", tender.url + "/events") as response:
        stream, seen = events(response), []
        for view in stream:
            seen.append(view["round"])
            if view["status"] == "open":
                tender.play_round()
    assert seen == [*range(1, 13), 12]
    assert view["award"]["price"] == "120.00"


def test_one_stream_carries_all_lots_of_an_rfq(market):
    tender = market.open(with_many_lots(scenario(), 3))
    with tender.suppliers[0].http.stream(
        "GET", f"/v1/supplier/rfqs/{tender.id}/events"
    ) as response:
        stream = events(response)
        assert [next(stream)["id"] for _ in range(3)] == ["lot-0", "lot-1", "lot-2"]
        market.buyer.cancel_rfq(tender.id)
        assert [view["status"] for view in stream] == ["cancelled"] * 3


def test_an_rfq_without_an_invitation_looks_like_one_that_does_not_exist(market):
    tender, stranger = market.open(), market.supplier()
    tender.answer(tender.suppliers[0])
    base, lot = f"/v1/supplier/rfqs/{tender.id}", tender.url
    requests = [
        *[("GET", base + tail, None) for tail in ("", "/lots", "/events")],
        *[("GET", lot + tail, None) for tail in ("", "/events", "/bids")],
        ("POST", lot + "/bids", {"round": 1, "prices": CAR_ASKS}),
        ("POST", lot + "/bids", {"round": 1, "prices": {"speed": {"fast": "999"}}}),
        ("POST", lot + "/leave", {"round": 1}),
        ("POST", lot + "/final-offer", {"round": 1, "accept": False}),
    ]
    for method, url, body in requests:
        hidden = stranger.http.request(method, url, json=body)
        absent = stranger.http.request(method, url.replace(tender.id, "rfq_0"), json=body)
        assert (hidden.status_code, hidden.text) == (404, absent.text), url


def test_nothing_sent_to_a_supplier_holds_a_value_a_score_or_a_rival(market):
    """Values end in 37 cents and the rivals' prices in 11; nothing public does."""
    document = scenario(description="For all to read")
    for attribute in document["rfq"]["lots"][0]["attributes"]:
        for level in attribute["levels"]:
            level["value"] += ".37"
    tender = market.open(document)
    spy, *rivals = tender.suppliers
    heard = []

    def look():
        base = f"/v1/supplier/rfqs/{tender.id}"
        for url in ("/v1/supplier/rfqs", base, base + "/lots", tender.url, tender.url + "/bids"):
            heard.append(spy.http.get(url).text)
        illegal = {"round": tender.state().round, "prices": {"speed": {"fast": "999"}}}
        heard.append(spy.http.post(tender.url + "/bids", json=illegal).text)

    with spy.http.stream("GET", tender.url + "/events") as stream:
        for rival in rivals:
            tender.bid(
                rival, round=1, prices={"color": {"red": "119.11"}, "speed": {"fast": "119.11"}}
            )
        while tender.state().status == "open":
            look()
            tender.play_round()
        look()
        heard.append(stream.read().decode())

    def leaks(text):
        text = re.sub(r"\d{4}-\d\d-\d\dT[\d:.]+Z", "", text)
        names = [rival.id for rival in rivals]
        words = ['"value', '"score', '"winner', '"leader', '"suppliers', '"opening']
        return [mark for mark in (".37", ".11", ".63", *names, *words) if mark in text]

    assert tender.state().winner != spy.id
    assert leaks("".join(heard)) == []
    buyers = market.http.get(f"/v1/rfqs/{tender.id}/lots/car/rounds").text
    assert {".11", '"score', rivals[0].id} <= set(leaks(buyers))


def test_a_rivals_bid_changes_nothing_that_a_supplier_can_see(market):
    tender = market.open()
    s1, s2, s3 = tender.suppliers
    before = tender.view(s1).model_dump(exclude={"server_time", "signature"})
    tender.answer(s2)
    s3.leave(tender.id, "car", 1)
    assert tender.view(s1).model_dump(exclude={"server_time", "signature"}) == before
