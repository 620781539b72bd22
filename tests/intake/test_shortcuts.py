"""The shortcuts to the busiest routes answer as the usual way does, and notice a revoked key."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from attribid_formats.journal.signing import is_signed
from attribid_schemas import LotView, Receipt, limits
from tests.market import eventually, scenario

PRICES = {"speed": {"fast": "100"}, "color": {"red": "110"}}
BID = {"round": 1, "prices": PRICES}
MOVES = {"moves": [{"lot": "car", "bid": BID}]}
REQUESTS = [
    ("GET", "/lots", None),
    ("GET", "/lots?awaited=true&wait=1&limit=1", None),
    ("GET", "/lots?limit=0", None),
    ("GET", "/lots?wait=nan", None),
    ("GET", "/lots?cursor=!", None),
    ("GET", "/lots?awaited=perhaps", None),
    ("GET", "/lots?awaitde=true", None),
    ("GET", "x/lots", None),
    ("POST", "/moves", MOVES),
    ("POST", "/moves", MOVES | {"all_or_none": True}),
    ("POST", "/moves?dry_run=true", MOVES),
    ("POST", "/moves", {"moves": [{"lot": "van", "bid": BID}]}),
    ("POST", "/moves", {"moves": [{"lot": "car", "bid": BID | {"round": 2}}]}),
    ("POST", "/moves", {"moves": [{"lot": "car"}]}),
    ("POST", "/moves", []),
    ("POST", "/moves", None),
    ("POST", "x/moves", MOVES),
    ("POST", "/lots/car/bids", BID),
    ("POST", "/lots/van/bids", BID),
    ("POST", "/lots/car/stay", {"round": 1}),
]


def send(tender, method, path, body, scheme="Bearer", **headers):
    """Only the usual spelling of the scheme takes a shortcut."""
    supplier = tender.suppliers[0]
    headers["Authorization"] = f"{scheme} {supplier.key}"
    url = f"/v1/supplier/rfqs/{tender.id}{path}"
    return supplier.http.request(method, url, json=body, headers=headers)


def timeless(answer):
    document = answer.json()
    for view in document.get("items", ()):
        del view["server_time"], view["signature"]
    return answer.status_code, sorted(answer.headers), answer.headers["content-type"], document


@pytest.fixture
def tender(market):
    tender = market.open()
    tender.suppliers[0].me()
    return tender


def test_both_ways_give_the_same_answers(tender):
    statuses = set()
    for request in REQUESTS:
        short, usual = send(tender, *request), send(tender, *request, scheme="bearer")
        assert timeless(short) == timeless(usual), request
        statuses.add(short.status_code)
    assert statuses == {200, 201, 404, 409, 422}
    too_long = {"Idempotency-Key": "k" * (limits.IDEMPOTENCY_KEY_CHARACTERS + 1)}
    assert send(tender, "POST", "/moves", MOVES, **too_long).status_code == 422


def test_a_shortcut_does_not_look_the_key_up_again(tender, sql):
    hide = "UPDATE api_keys SET digest = sha256(digest) WHERE supplier_id = %s"
    sql.execute(hide, [tender.suppliers[0].id])
    for request in (("GET", "/lots", None), ("POST", "/moves", MOVES)):
        assert send(tender, *request).status_code == 200
        assert send(tender, *request, scheme="bearer").status_code == 401


def test_a_key_that_was_revoked_since_it_was_seen_gets_nothing(market, tender, sql):
    assert send(tender, "POST", "/moves", MOVES).json()["results"][0]["receipt"]
    market.buyer.replace_supplier_key(tender.suppliers[0].id)
    lower = {"moves": [{"lot": "car", "bid": BID | {"discount": "1"}}]}
    for request in [*REQUESTS, ("POST", "/moves", lower)]:
        assert send(tender, *request).status_code == 401, request
    count = "SELECT count(*) FROM bids WHERE supplier_id = %s"
    assert sql.execute(count, [tender.suppliers[0].id]).fetchone() == (1,)


def test_a_long_poll_shows_nothing_to_a_key_that_was_revoked_while_it_waited(market, tender):
    market.buyer.pause(tender.id)
    with ThreadPoolExecutor(1) as pool:
        poll = pool.submit(send, tender, "GET", "/lots?awaited=true&wait=25", None)
        metrics = market.stack.intake_url + "/metrics"
        eventually(lambda: "attribid_waiting_requests 0" not in market.http.get(metrics).text)
        market.buyer.replace_supplier_key(tender.suppliers[0].id)
        market.buyer.resume(tender.id)
        assert poll.result().status_code == 401


def test_a_buyers_key_that_intake_has_seen_is_still_refused(market, tender):
    assert market.http.get(market.stack.intake_url + "/metrics").status_code == 200
    url = f"{market.stack.intake_url}/v1/supplier/rfqs/{tender.id}/lots"
    assert market.http.get(url).status_code == 403


@pytest.mark.parametrize("name", ["paper-car", "laptop-quotes", "outsourcing"])
def test_views_and_receipts_are_exactly_what_their_models_write(market, name):
    """A client saves them through the models, and the signature must still fit."""
    tender = market.open(scenario(name))
    supplier, documents = tender.suppliers[0], []
    key = supplier.signing_keys()[-1].public_key
    for _ in range(3):
        documents += [
            (LotView, "view", v) for v in send(tender, "GET", "/lots", None).json()["items"]
        ]
        if receipt := tender.answer(supplier):
            documents.append((Receipt, "receipt", json.loads(receipt.model_dump_json())))
        documents += [
            (LotView, "view", v) for v in send(tender, "GET", "/lots", None).json()["items"]
        ]
        tender.play_round()
    assert any(each.get("my_bid") for _, _, each in documents)
    for model, purpose, each in documents:
        assert model.model_validate(each, extra="forbid").model_dump(mode="json") == each
        signature = each.pop("signature")
        assert is_signed(key, purpose, each, signature)
