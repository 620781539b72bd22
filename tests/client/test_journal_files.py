"""Saving a journal to a file, also over a connection that breaks."""

import asyncio
import io
import threading
import tracemalloc
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from attribid_client import AsyncSupplierClient, BuyerClient, Conflict, Unavailable
from attribid_formats.journal import verify
from tests.market import scenario

LINE, SEAL = b'{"type":"bid"}\n', b'{"type":"seal"}\n'


@contextmanager
def client_of(*answers):
    """Each answer is the length that the server announces, if any, and the parts that it sends."""
    waiting = list(answers)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            length, parts = waiting.pop(0)
            self.send_response(200)
            if length:
                self.send_header("Content-Length", str(length))
            self.end_headers()
            self.wfile.writelines(parts)

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            with BuyerClient(f"http://127.0.0.1:{server.server_port}", "atb_key") as client:
                yield client
        finally:
            server.shutdown()


def test_the_buyer_and_a_supplier_save_journals_that_verify(market):
    tender = market.open(scenario(journal_format=2))
    full, copy = io.BytesIO(), io.BytesIO()

    async def save_copy():
        async with AsyncSupplierClient(market.stack.intake_url, tender.suppliers[0].key) as client:
            await client.save_journal(tender.id, copy)

    with pytest.raises(Conflict, match="has not ended"):
        asyncio.run(save_copy())
    market.buyer.cancel_rfq(tender.id)
    asyncio.run(save_copy())
    assert market.buyer.save_journal(tender.id, full) == len(full.getvalue())
    first, second = (verify(each.getvalue().decode().splitlines()) for each in (full, copy))
    assert (first.head, second.supplier) == (second.head, tender.suppliers[0].id)


def test_a_broken_download_starts_again_and_leaves_nothing_of_itself():
    file = io.BytesIO()
    with client_of((1000, [LINE] * 5), (None, [LINE, SEAL])) as client:
        client.save_journal("rfq", file)
    assert file.getvalue() == LINE + SEAL


@pytest.mark.parametrize("parts", [[], [LINE], [LINE, SEAL[:-3]], [SEAL, LINE]])
def test_an_answer_that_ends_without_a_seal_is_an_error(parts):
    with client_of((None, parts)) as client, pytest.raises(Unavailable, match="cut off"):
        client.save_journal("rfq", io.BytesIO())


def test_a_long_journal_is_never_held_in_memory(tmp_path):
    parts = [LINE * 5000] * 300 + [SEAL]
    with client_of((None, parts)) as client, (tmp_path / "journal").open("wb") as file:
        tracemalloc.start()
        try:
            size = client.save_journal("rfq", file)
            _, peak = tracemalloc.get_traced_memory()
        finally:
            tracemalloc.stop()
    assert (size, peak < size / 10) == (sum(map(len, parts)), True)
