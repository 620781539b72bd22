"""Bids over unusual connections: pipelined, slow, or closed too soon."""

import json
import socket
from contextlib import contextmanager
from http.client import parse_headers
from urllib.parse import urlsplit

import pytest

from tests.market import CAR_ASKS, eventually

GOOD = json.dumps({"round": 1, "prices": CAR_ASKS})


@pytest.fixture
def tender(market):
    """Its first supplier has bid."""
    opened = market.open()
    opened.suppliers[0].http.post(opened.url + "/bids", content=GOOD).raise_for_status()
    return opened


def request(tender, price=None, header=""):
    """A bid with this price for each level, or else a request for the lot."""
    body = GOOD.replace("120", str(price)) if price else ""
    start = f"POST {tender.url}/bids" if price else f"GET {tender.url}"
    key = f"Authorization: Bearer {tender.suppliers[0].key}\r\n"
    head = f"{start} HTTP/1.1\r\nHost: test\r\n{key}{header}Content-Length: {len(body)}\r\n"
    return f"{head}\r\n{body}".encode()


@contextmanager
def connection(market):
    url = urlsplit(market.stack.intake_url)
    address = url.hostname, url.port
    with socket.create_connection(address, 30) as opened, opened.makefile("rwb") as stream:
        yield stream


def send(stream, data):
    stream.write(data)
    stream.flush()


def answer(stream):
    status, headers = int(stream.readline().split()[1]), parse_headers(stream)
    return status, json.loads(stream.read(int(headers.get("content-length", 0))) or "null")


def prices(tender):
    return [bid.prices["color"]["red"] for bid in tender.suppliers[0].history(tender.id, "car")]


def test_a_revoked_key_learns_nothing_not_even_what_is_wrong_with_its_bid(market, tender):
    s1 = tender.suppliers[0]
    market.buyer.replace_supplier_key(s1.id)
    for body in (GOOD.replace("120", "119"), "{"):
        assert s1.http.post(tender.url + "/bids", content=body).status_code == 401
    assert tender.rounds()[0].bids[0].prices["color"]["red"] == 120


def test_pipelined_requests_are_answered_in_order(market, tender):
    with connection(market) as stream:
        for first, second in ((119, 118), (117, 116)):
            send(stream, request(tender, first) + request(tender) + request(tender, second))
            assert [answer(stream)[0] for _ in range(3)] == [201, 200, 201]
    assert prices(tender) == [120, 119, 118, 117, 116]


def test_a_bid_counts_only_once_all_of_its_body_has_come(market, tender):
    with connection(market) as slow:
        send(slow, request(tender, 119)[:-20])
        with connection(market) as abandoned:
            send(abandoned, request(tender, 118)[:-1])
        assert prices(tender) == [120]
        send(slow, request(tender, 119)[-20:])
        assert answer(slow)[0] == 201
    assert prices(tender) == [120, 119]


def test_a_caller_may_ask_to_continue_or_to_close(market, tender):
    head, gap, body = request(tender, 119, "Expect: 100-continue\r\n").partition(b"\r\n\r\n")
    with connection(market) as stream:
        send(stream, head + gap)
        assert answer(stream)[0] == 100
        send(stream, body)
        assert answer(stream)[0] == 201
        send(stream, request(tender, 118, "Connection: close\r\n"))
        assert (answer(stream)[0], stream.read()) == (201, b"")


def test_it_is_logged_with_its_request_id_even_if_the_caller_has_hung_up(market, tender):
    with connection(market) as stream:
        send(stream, request(tender, 119, f"X-Request-Id: {tender.id}-gone\r\n"))
    log = market.stack.folder.logs / "intake.log"
    [line] = eventually(
        lambda: [each for each in log.read_text().splitlines() if f"{tender.id}-gone" in each]
    )
    logged = json.loads(line)
    assert (logged["route"], logged["lot"]) == ("/v1/supplier/rfqs/{rfq}/lots/{lot}/bids", "car")
    # The hang-up may be noticed before or after the body is read. The log must say which it was.
    assert (logged["status"], prices(tender)) in [(201, [120, 119]), (499, [120])]
