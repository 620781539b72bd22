import json
from decimal import Decimal

import pytest

from attribid_formats.ocds import release_package
from attribid_schemas.orders import Party
from attribid_schemas.results import Lot, Rfq
from attribid_schemas.rfqs import LotSpec
from tests.formats.official import assert_valid_ocds
from tests.formats.samples.documents import (
    AWKWARD_LEVELS,
    BUYER,
    EXACT_AMOUNTS,
    ISSUED_AT,
    SUPPLIER,
    bare_line,
    order,
    order_line,
)

RIVAL = Party(id="V-18", name="Rival")
STAGES = [
    ("draft", "draft", "planning", "planning"),
    ("scheduled", "scheduled", "planned", "tender"),
    ("open", "open", "active", "tender"),
    ("closed", "no_trade", "unsuccessful", "tender"),
    ("cancelled", "cancelled", "cancelled", "tenderCancellation"),
]


def package(status="closed", lot_status="awarded", private=700, **changes):
    levels = [
        {"name": "8.8", "value": private, "opening_price": private + 9},
        {"name": "10.9", "value_range": {"low": private, "high": private + 5}},
    ]
    attributes = [{"name": "grade", "levels": levels}]
    spec = LotSpec(id="10", category="bolts", increment=private, attributes=attributes)
    rfq = Rfq.model_construct(
        id="rfq-1",
        external_reference="4711",
        title="Workshop supplies",
        description=None,
        currency="EUR",
        status=status,
        opens_at=None,
        opened_at=None if status in {"draft", "scheduled"} else ISSUED_AT,
        ended_at=ISSUED_AT if status in {"closed", "cancelled"} else None,
        lots=[spec],
    )
    arguments = {
        "rfq": rfq,
        "lots": [Lot.model_construct(id="10", status=lot_status, increment=Decimal(private))],
        "orders": [order()] if lot_status == "awarded" else [],
        "suppliers": [SUPPLIER, RIVAL],
        "buyer": BUYER,
        "award_status": "active",
        "uri": "https://buyer.example/v1/rfqs/rfq-1/ocds",
        "ocid_prefix": "ocds-abc123",
        "published_at": ISSUED_AT,
    }
    return release_package(**arguments | changes)


def release(document):
    return json.loads(document, parse_float=Decimal)["releases"][0]


@pytest.mark.parametrize("status", ["pending", "active", "cancelled"])
def test_each_order_is_an_award_with_the_status_of_its_approval(status):
    orders = [order(), order(bare_line(lot="20"), id="po-2", supplier=RIVAL)]
    document = package(orders=orders, award_status=status)
    awards = release(document)["awards"]
    stated = [(award["suppliers"][0]["id"], award["status"]) for award in awards]
    assert stated == [("V-17", status), ("V-18", status)]
    assert_valid_ocds(document)


@pytest.mark.parametrize(("status", "lot_status", "tender_status", "tag"), STAGES)
def test_an_rfq_without_orders_is_a_tender_at_its_stage(status, lot_status, tender_status, tag):
    document = package(status, lot_status)
    found = release(document)
    assert (found["tender"]["status"], found["tag"]) == (tender_status, [tag])
    assert b"amount" not in document
    assert_valid_ocds(document)


def test_a_lot_without_a_trade_is_an_unsuccessful_award():
    [award] = release(package(lot_status="no_trade"))["awards"]
    assert (award["status"], award["items"][0]["id"]) == ("unsuccessful", "10")


def test_nothing_in_it_depends_on_values_opening_prices_or_increments():
    assert package(private=700) == package(private=31)


def test_parties_have_their_roles_and_no_mail_addresses():
    assert release(package())["parties"] == [
        {"id": "plant-2", "name": "Harbour Works", "roles": ["buyer", "procuringEntity"]},
        {"id": "V-17", "name": "Müller & Söhne", "roles": ["tenderer", "supplier"]},
        {"id": "V-18", "name": "Rival", "roles": ["tenderer"]},
    ]


def test_a_buyer_with_a_suppliers_id_is_still_a_party_of_its_own():
    found = release(package(buyer=Party(id="V-17", name="Harbour Works")))
    assert [party["id"] for party in found["parties"]] == ["buyer-V-17", "V-17", "V-18"]
    assert found["buyer"]["id"] == "buyer-V-17"


@pytest.mark.parametrize(("currency", "price", "total"), EXACT_AMOUNTS)
def test_amounts_are_json_numbers_with_every_digit(currency, price, total):
    line = order_line(price=Decimal(price), total=Decimal(total), price_basis=1)
    [award] = release(package(orders=[order(line, currency=currency)]))["awards"]
    assert award["value"] == {"amount": Decimal(total), "currency": currency}
    assert award["items"][0]["unit"]["value"]["amount"] == Decimal(price)


@pytest.mark.parametrize(("basis", "each"), [(100, Decimal("0.012")), (7, None)])
def test_the_price_of_one_unit_is_given_only_where_it_is_exact(basis, each):
    [item] = release(package(orders=[order(order_line(price_basis=basis))]))["awards"][0]["items"]
    assert item["unit"].get("value", {}).get("amount") == each
    assert item["description"].endswith(f"1.20 EUR per {basis} EA")


def test_the_won_levels_are_in_the_items_description():
    won = order(order_line(levels=AWKWARD_LEVELS))
    [item] = release(package(orders=[won]))["awards"][0]["items"]
    for attribute, level in AWKWARD_LEVELS.items():
        assert f"{attribute}: {level}" in item["description"].splitlines()


def test_a_release_with_other_content_has_another_id_in_the_same_process():
    pending, active = release(package(award_status="pending")), release(package())
    assert pending["ocid"] == active["ocid"] == "ocds-abc123-rfq-1"
    assert pending["id"] != active["id"]
