"""Contacts, uploaded lists and retired suppliers, through the API."""

import secrets
from pathlib import Path

import pytest

from attribid_client import ApiError


@pytest.fixture
def unique():
    """Makes the names and addresses in a text, marked with ~, differ from other tests' ones."""
    token = secrets.token_hex(4)
    return lambda text: text.replace("~", token)


def addresses(supplier):
    return [each.email for each in supplier.contacts]


def refusal(call, *arguments):
    with pytest.raises(ApiError) as refused:
        call(*arguments)
    return refused.value.problem


def test_a_program_that_knows_only_email_changes_only_the_first_contact(market, unique, sql):
    buyer, name = market.buyer, unique("Acme ~")
    added = buyer.create_supplier(name, name, contacts=[{"email": "a@x"}, {"email": "b@x"}])
    assert (added.email, addresses(added)) == ("a@x", ["a@x", "b@x"])
    assert addresses(buyer.update_supplier(name, "Renamed", "a@x")) == ["a@x", "b@x"]
    assert addresses(buyer.update_supplier(name, name, "c@x")) == ["c@x", "b@x"]
    sql.execute("UPDATE suppliers SET email = 'd@x' WHERE id = %s", [name])
    assert addresses(buyer.supplier(name)) == ["d@x", "b@x"]
    assert addresses(buyer.update_supplier(name, name)) == []
    assert addresses(buyer.update_supplier(name, name, "e@x")) == ["e@x"]


def test_an_import_does_exactly_what_its_dry_run_and_its_answer_say(market, unique):
    buyer = market.buyer
    buyer.create_supplier(unique("1~"), unique("Old ~"), unique("a@~"))
    buyer.create_supplier(unique("2~"), unique("Same ~"), unique("s@~"))
    text = "ID,Name,Email\n1~,New ~,b@~; Al <a@~>\n,SAME ~,s@~\n,Third ~,t@~; u@~"
    sheet, before = unique(text).encode(), buyer.suppliers()
    plan = buyer.import_suppliers(sheet, dry_run=True)
    assert (plan.stored, buyer.suppliers()) == (False, before)
    assert [each.action for each in plan.suppliers] == ["updated", "unchanged", "added"]
    changes = 'Renamed from "Old ~". Gave a@~ the name Al. Added b@~.'
    assert " ".join(plan.suppliers[0].changes) == unique(changes)
    assert buyer.import_suppliers(sheet) == plan.model_copy(update={"stored": True})
    for each in plan.suppliers:
        stored = buyer.supplier(each.id)
        assert (stored.name, stored.contacts) == (each.name, each.contacts)
        assert stored.email == each.contacts[0].email
    assert {each.action for each in buyer.import_suppliers(sheet).suppliers} == {"unchanged"}


def test_a_row_that_could_be_another_company_refuses_the_whole_list(market, unique):
    market.buyer.create_supplier(unique("1~"), unique("Acme ~"), unique("a@~"))
    before = market.buyer.suppliers()
    sheet = unique("ID,Name,Email\n,Fine ~,f@~\n1~,Bolt ~,b@~\n,Acme Ltd ~,a@~").encode()
    problem = refusal(market.buyer.import_suppliers, sheet)
    assert (problem.status, [each.field for each in problem.errors]) == (422, ["B3", "B4"])
    assert market.buyer.suppliers() == before


def test_a_retired_supplier_goes_on_bidding_but_gets_no_new_invitation(market):
    buyer, tender, other = market.buyer, market.open(), market.draft()
    supplier = tender.suppliers[0]
    request = buyer.rfq(other.id).as_request().model_copy(update={"suppliers": [supplier.id]})
    draft = buyer.create_rfq(request)
    assert buyer.retire_supplier(supplier.id).retired_at
    assert tender.view(supplier).active
    buyer.update_rfq(draft.id, request)
    refused = [
        refusal(buyer.create_rfq, request),
        refusal(buyer.update_rfq, other.id, request),
        refusal(buyer.invite, other.id, supplier.id),
        refusal(buyer.open_rfq, draft.id),
    ]
    assert [(each.status, "is retired" in each.detail) for each in refused] == [(422, True)] * 4
    assert buyer.restore_supplier(supplier.id).retired_at is None
    assert buyer.open_rfq(draft.id).status == "open"


def test_an_erps_document_that_names_a_retired_supplier_is_refused(market, unique):
    retired = market.buyer.retire_supplier(market.supplier().id)
    text = (Path(__file__).parents[3] / "examples" / "request-for-quotation.xml").read_text()
    text = text.replace("PR-1001", unique("~")).replace(">V-100<", f">{retired.id}<")
    problem = refusal(market.buyer.import_ubl, text.encode())
    assert (problem.status, f'"{retired.name}" is retired' in problem.detail) == (422, True)
