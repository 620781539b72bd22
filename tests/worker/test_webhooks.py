import asyncio
import re
from contextlib import closing
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from ipaddress import ip_network

import pytest

from attribid_client import NotFound, Rejected
from attribid_schemas import ArchiveEvent, Notice
from attribid_worker.webhooks.sending import attempt, new_client
from attribid_worker.webhooks.targets import RefusedTarget, vetted
from tests.market import eventually, scenario
from tests.rfq.archives.tenders import archive_and_confirm
from tests.worker.receiver import Receiver

pytestmark = pytest.mark.slow


def test_a_receiver_that_was_down_gets_every_event_signed(market, hook):
    cursor = market.last_event()
    receiver, webhook = hook(market.buyer)
    receiver.status = 503
    tender = market.open()
    tender.run_bots()
    eventually(lambda: len(receiver.requests) >= 2)
    receiver.status = 204

    def of_tender(events):
        return sorted((e for e in events if e["rfq"] == tender.id), key=lambda e: e["sequence"])

    expected = of_tender(each.model_dump(mode="json") for each in market.events(cursor))
    eventually(lambda: len(of_tender(receiver.accepted(webhook.secret))) >= len(expected))
    assert of_tender(receiver.accepted(webhook.secret)) == expected

    def first_delivery():
        return market.buyer.deliveries(webhook.id)[-1]

    first = eventually(lambda: first_delivery().status == "delivered" and first_delivery())
    assert (first.attempts[0].status, first.attempts[-1].status) == (503, 204)
    sent = [headers["webhook-id"] for _, headers, _ in receiver.requests]
    assert sent.count(first.id) == len(first.attempts)


def test_410_disables_and_a_replay_goes_on_under_both_secrets(market, hook):
    receiver, webhook = hook(market.buyer, types=["rfq.created"])
    receiver.status = 410
    first = market.open()
    eventually(lambda: not market.buyer.webhooks()[0].enabled)
    second = market.draft()
    eventually(lambda: len(market.buyer.deliveries(webhook.id)) == 2)
    assert len(receiver.requests) == 1

    receiver.status = 200
    new = market.buyer.rotate_webhook_secret(webhook.id)
    assert market.buyer.replay(webhook.id).enabled
    eventually(
        lambda: {each.status for each in market.buyer.deliveries(webhook.id)} == {"delivered"}
    )
    for secret in (webhook.secret, new.secret):
        assert [each["rfq"] for each in receiver.accepted(secret)] == [first.id, second.id]
    market.buyer.replay(webhook.id, [receiver.accepted(new.secret)[0]["id"]])
    eventually(lambda: len(receiver.accepted(new.secret)) == 3)


def test_a_webhook_can_ask_for_the_archive_events_and_the_client_reads_them(market, hook):
    types = ["archive.confirmed", "archive.withdrawn", "archive.rfq_deleted"]
    receiver, webhook = hook(market.buyer, types=types)
    rfq = market.draft().id
    market.buyer.cancel_rfq(rfq, "No longer needed")
    cursor = market.last_event()
    sha256 = archive_and_confirm(market, rfq).archive.sha256
    market.buyer.withdraw_archive_confirmation(rfq)

    events = [each for each in market.events(cursor) if isinstance(each, ArchiveEvent)]
    assert [(each.type, each.data.sha256) for each in events] == [
        ("archive.confirmed", sha256),
        ("archive.withdrawn", None),
    ]
    eventually(lambda: len(receiver.accepted(webhook.secret)) >= 2)
    received = sorted(receiver.accepted(webhook.secret), key=lambda each: each["sequence"])
    assert received == [each.model_dump(mode="json") for each in events]


def test_a_redirect_is_a_failure_and_three_days_of_failure_end_the_attempts(market, hook, sql):
    receiver, webhook = hook(market.buyer, types=["rfq.created"])
    receiver.status = 307
    market.draft()
    eventually(lambda: receiver.requests)
    sql.execute("UPDATE deliveries SET give_up_at = now() WHERE webhook_id = %s", [webhook.id])
    eventually(lambda: market.buyer.deliveries(webhook.id)[0].status == "failed")
    [delivery] = market.buyer.deliveries(webhook.id)
    assert [each.status for each in delivery.attempts] == [307] * len(receiver.requests)


def test_retry_after_pauses_the_webhook_for_up_to_six_hours(market, hook, sql):
    in_two_hours = format_datetime(datetime.now(UTC) + timedelta(hours=2), usegmt=True)
    minutes = {}
    for header, expected in {"3600": 60, in_two_hours: 120, "9" * 400: 360, "soon": 0}.items():
        receiver, webhook = hook(market.buyer, types=["rfq.created"])
        receiver.status, receiver.retry_after, minutes[webhook.id] = 429, header, expected
    market.draft()
    query = """SELECT w.id, round(extract(epoch FROM least(busy_until, due_at) - now()) / 600) * 10
               FROM webhooks w JOIN deliveries d ON d.webhook_id = w.id
               WHERE w.id = ANY (%s) AND failures > 0"""
    eventually(lambda: sql.execute(query, [list(minutes)]).rowcount == len(minutes))
    assert dict(sql.execute(query, [list(minutes)]).fetchall()) == minutes


def test_rounds_close_while_every_receiver_hangs(market, hook):
    receivers = [hook(market.buyer)[0] for _ in range(4)]
    for receiver in receivers:
        receiver.answering.clear()
    tender = market.open()
    eventually(lambda: all(receiver.requests for receiver in receivers))
    tender.play_round()
    attempts = [
        each.attempts for w in market.buyer.webhooks() for each in market.buyer.deliveries(w.id)
    ]
    assert (tender.state().round, any(attempts)) == (2, False)


def test_a_supplier_is_told_only_its_own_view(market, hook):
    approver = market.buyer_client(market.buyer.create_key("Finance", "approver").api_key)
    tender = market.draft(scenario(requires_approval=True))
    loser, winner, _ = tender.suppliers
    hooks = [hook(each, "127.0.0.2") for each in (loser, winner)]
    market.open()
    market.buyer.open_rfq(tender.id)
    tender.run_bots()
    approver.reject(tender.id, "Over budget")

    def told(receiver, webhook):
        eventually(lambda: "rfq.rejected" in str(receiver.accepted(webhook.secret)))
        return [Notice(**each) for each in receiver.accepted(webhook.secret)]

    lost, won = (told(*each) for each in hooks)
    kinds = ["invitation.sent", "rfq.opened", *["round.opened"] * 7, "lot.lost", "rfq.closed"]
    kinds += ["rfq.rejected"]
    assert [(each.rfq, each.type) for each in lost] == [(tender.id, kind) for kind in kinds]
    assert [each.data.price for each in won if each.type == "lot.won"] == [120]
    raw = b"".join(body for _, _, body in hooks[0][0].requests).decode()
    assert not re.search(r"s2-|s3-|120\.00|sequence|actor|budget", raw)
    with pytest.raises(NotFound):
        winner.deliveries(hooks[0][1].id)


def test_a_supplier_does_not_inherit_the_buyers_allowance(market, hook):
    tender = market.draft()
    receiver, webhook = hook(tender.suppliers[0], "127.0.0.1")
    market.buyer.open_rfq(tender.id)
    tried = eventually(
        lambda: [a for d in tender.suppliers[0].deliveries(webhook.id) for a in d.attempts]
    )
    assert ("not allowed" in tried[0].error, receiver.requests) == (True, [])


@pytest.mark.parametrize("url", ["ftp://127.0.0.1/", "http://me:secret@127.0.0.1/", "nowhere"])
def test_an_unfit_url_is_refused(market, url):
    with pytest.raises(Rejected, match="url: "):
        market.buyer.create_webhook(url)


def answering(*addresses):
    async def resolver(host):
        return list(addresses)

    return resolver


@pytest.mark.parametrize(
    "address",
    """127.0.0.1 0.0.0.0 10.0.0.1 172.16.0.1 192.168.1.1 169.254.0.1 100.64.0.1 192.0.0.9 224.0.0.1
    255.255.255.255 :: ::1 fe80::1 fc00::1 fec0::1 ff0e::1 ::ffff:10.0.0.1 ::10.0.0.1
    64:ff9b::a00:1 2002:a00:1:: 2001::1""".split(),  # noqa: SIM905
)
def test_a_name_with_any_private_address_is_refused(address):
    """Only the check runs here; nothing is connected to."""
    with pytest.raises(RefusedTarget):
        asyncio.run(vetted("erp.example", [], answering("11.1.1.1", address)))


def test_public_and_allowed_addresses_pass_the_check():
    addresses = ["11.1.1.1", "2a00::1", "10.1.2.3"]
    allowed = [ip_network("10.1.0.0/16")]
    assert asyncio.run(vetted("erp.example", allowed, answering(*addresses))) == addresses


def test_the_connection_goes_to_the_address_that_was_checked_each_time():
    answers = iter(["127.0.0.1", "127.0.0.3"])

    async def changing(host):
        return [next(answers)]

    async def post_twice(url):
        async with new_client() as client:
            allowed = [ip_network("127.0.0.1")]
            return [await attempt(client, url, {}, b"{}", allowed, changing) for _ in "12"]

    with closing(Receiver()) as receiver:
        host = f"erp.invalid:{receiver.server.server_port}"
        first, second = asyncio.run(post_twice(f"http://{host}/"))
    assert (first.status, "not allowed" in second.error) == (204, True)
    assert [headers["host"] for _, headers, _ in receiver.requests] == [host]
