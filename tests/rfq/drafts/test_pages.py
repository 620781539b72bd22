"""A draft's page: its advice, inviting suppliers, and opening it."""

import secrets
from datetime import UTC, datetime

import httpx
import pytest

from attribid_rfq.suppliers.address_lists import read_address_list
from attribid_schemas.problems import Refusal
from tests.market import answers, scenario, with_many_lots

GLOVES = {"title": "Gloves", "currency": "EUR", "lots[0].title": "Gloves"}


@pytest.fixture
def draft(console):
    return console.get("/new").press("Save draft", GLOVES)


def stored(market, page):
    return market.buyer.rfq(page.path.split("/")[2])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Acme Ltd <a@x.example>\n\nb@y.example", ["Acme Ltd", "b@y.example"]),
        ('"Doe, J" <a@x.example>; Müller (DE) <b@y.example>;', ["Doe, J", "Müller (DE)"]),
        ("Acme\ta@x.example\r\nb@y.example\tBolt & Co", ["Acme", "Bolt & Co"]),
        ("Acme (a@x.example), mailto:b@y.example", ["Acme", "b@y.example"]),
        ("a@x.example (Acme)\nBolt: b@y.example", ["Acme", "Bolt"]),
    ],
)
def test_a_list_is_read_as_mail_programs_and_spreadsheets_write_it(text, expected):
    found = read_address_list(text)
    assert [each.name for each in found] == expected
    assert [each.email for each in found] == ["a@x.example", "b@y.example"]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("a@x.example\nAcme <sales.example.com>", "line 2: "),
        ("Acme <a@x.example>, Bolt", '"Bolt" has no email address'),
        ("a@@x.example", "is not an email address"),
        ("N" * 301 + " <a@x.example>", "the name"),
        (" ".join(f"a{n}@x.example" for n in range(201)), "at most 200"),
    ],
)
def test_no_part_of_a_list_is_dropped_in_silence(text, fault):
    with pytest.raises(Refusal) as refused:
        read_address_list(text)
    assert fault in refused.value.errors[0].message


def test_pasted_and_ticked_suppliers_are_invited_as_the_rfq_opens(draft, market):
    token = secrets.token_hex(4)
    ticked, known = market.supplier(), market.supplier(email=f"known@{token}.example")
    pasted = f"Acme {token} <a@{token}.example>\nb@{token}.example\nKNOWN@{token}.example"
    draft = draft.console.get(draft.path)
    page = draft.press("Open the RFQ", {"addresses": pasted, "suppliers": ticked.id})
    rfq = stored(market, page)
    assert rfq.suppliers == [ticked.id, f"Acme {token}", f"b@{token}.example", known.id]
    assert rfq.status == "open"

    links = page.press("Get the suppliers' links").tree
    assert [answers(each).status_code for each in set(links.xpath("//code/text()"))] == [
        httpx.codes.SEE_OTHER
    ] * 4
    assert links.xpath(f"//a[starts-with(@href, 'mailto:a@{token}.example?subject=')]")


def test_a_refused_opening_registers_nobody_and_keeps_the_list(draft, market):
    name = f"Acme {secrets.token_hex(4)}"
    typed = {"addresses": f"{name} <{name[5:]}@x.example>"}
    page = draft.press("Open the RFQ", typed | {"first_round_closes_at": "2020-01-01T09:00"})
    assert (page.status >= 400, page.value("addresses")) == (True, typed["addresses"])
    assert name not in draft.console.get(f"/suppliers?find={name[5:]}").links

    page = page.press("Open the RFQ", {"first_round_closes_at": "2099-01-01T09:00"})
    rfq = stored(market, page)
    assert (rfq.status, rfq.suppliers) == ("open", [name])
    assert rfq.first_round_closes_at == datetime(2099, 1, 1, 9, tzinfo=UTC)


def test_one_firm_is_not_registered_twice_under_two_addresses(draft, market):
    known = market.supplier(email=f"{secrets.token_hex(4)}@x.example")
    page = draft.press("Add without opening", {"addresses": f"{known.id} Ltd <new@x.example>"})
    assert "is already known with" in page.part("addresses-fault")


def test_a_supplier_is_added_and_removed_while_the_draft_stays_a_draft(draft, market):
    supplier = market.supplier()
    assert "No supplier is invited" in draft.press("Open the RFQ").text
    page = draft.press("Add without opening", {"suppliers": supplier.id})
    assert (stored(market, page).status, stored(market, page).suppliers) == ("draft", [supplier.id])
    assert stored(market, page.press(f"Remove ({supplier.id} Ltd)")).suppliers == []


def test_advice_is_given_once_for_each_kind_and_one_click_switches_to_the_clock(console, market):
    tender = market.draft(with_many_lots(scenario(max_rounds=6, lot={"increment": "1"}), 40))
    page = console.get(f"/rfqs/{tender.id}")
    [message] = {
        caution.message[:80]
        for advice in stored(market, page).advice
        for caution in advice.warnings
        if caution.code == "cannot_reach_market"
    }
    assert page.text.count(message) == page.text.count("can be paid more than it bid") == 1
    assert len(page.tree.xpath("//*[@id='lots']//tbody/tr")) == 40

    page = page.press("Switch to quotes, then price rounds")
    rfq = stored(market, page)
    assert {(lot.mechanism, lot.increment) for lot in rfq.lots} == {("clock", None)}
    assert (rfq.hold_orders, "cannot reach" in page.text) == (True, False)
    # Every option of the car is optional, so it gains a base price that is worth nothing.
    assert [k.value for each in rfq.lots[0].attributes for k in each.levels] == [0, 100, 100, 60]
