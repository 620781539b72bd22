import asyncio
import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest

from attribid_client import (
    AsyncBuyerClient,
    AsyncSupplierClient,
    BuyerClient,
    Denied,
    SupplierClient,
    Unavailable,
)
from tests.market import CAR_ASKS, scenario


@pytest.fixture
def relay():
    """Starts a server that passes POSTs on to a service, and lets ``tamper`` change the answer."""
    servers = []

    def start(target, tamper):
        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers["Content-Length"]))
                answer = httpx.post(
                    target + self.path, content=body, headers=dict(self.headers), trust_env=False
                )
                if (content := tamper(answer)) is not None:
                    self.send_response(answer.status_code)
                    self.end_headers()
                    self.wfile.write(content)

            def log_message(self, *arguments):
                pass

        servers.append(ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=servers[-1].serve_forever).start()
        return f"http://127.0.0.1:{servers[-1].server_port}"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


def losing_two_answers(seen):
    def tamper(answer):
        seen.append(answer.json()["id"])
        return answer.content if len(seen) > 2 else None

    return tamper


def test_a_lost_answer_is_asked_for_again_and_nothing_is_done_twice(market, relay):
    seen = []
    url = relay(market.stack.rfq_url, losing_two_answers(seen))
    with BuyerClient(url, market.stack.buyer_key) as buyer:
        rfq = buyer.create_rfq(scenario()["rfq"])
    assert seen == [rfq.id] * 3


def test_the_async_clients_retry_and_page_too(market, relay):
    tender, seen = market.open(), []
    url = relay(market.stack.intake_url, losing_two_answers(seen))

    async def run():
        async with (
            AsyncSupplierClient(url, tender.suppliers[0].key) as supplier,
            AsyncBuyerClient(market.stack.rfq_url, market.stack.buyer_key) as buyer,
        ):
            receipt = await supplier.bid(tender.id, "car", {"round": 1, "prices": CAR_ASKS})
            return receipt, await buyer.rounds(tender.id, "car")

    receipt, [first] = asyncio.run(run())
    assert (seen, first.bids[0].prices) == ([receipt.id] * 3, receipt.prices)


def test_fields_from_a_newer_server_are_ignored(market, relay):
    def newer(answer):
        document = answer.json() | {"novelty": 1}
        document["lots"][0]["novelty"] = 1
        return json.dumps(document).encode()

    with BuyerClient(relay(market.stack.rfq_url, newer), market.stack.buyer_key) as buyer:
        assert buyer.create_rfq(scenario()["rfq"]).lots[0].id == "car"


def test_a_server_that_stays_away_is_reported_with_its_url():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unused.getsockname()[1]}"
        with (
            SupplierClient(url, "atb_x", retry_seconds=0.2) as client,
            pytest.raises(Unavailable, match=url),
        ):
            client.me()


def test_each_service_refuses_the_others_keys(market):
    with pytest.raises(Denied, match="supplier"):
        market.buyer_client(market.supplier().key).rfqs()
    with pytest.raises(Denied, match="admin"):
        market.supplier_client(market.stack.buyer_key).rfqs()
