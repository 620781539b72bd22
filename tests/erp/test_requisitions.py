"""What the connector makes of Tryton's purchase requests."""

from decimal import Decimal

import pytest

from attribid_formats.requisitions import RequisitionLine
from attribid_schemas.orders import Party
from attribid_usecases.requisitions import import_new
from attribid_worker.erp.tryton import requisitions
from tests.erp.company import QUOTATION, SUPPLY_DATE, offered

pytestmark = pytest.mark.erp


def test_a_request_arrives_with_its_item_and_suppliers(company, connector):
    metal = company.create("product.category", name="Metal")
    steel = company.create("product.category", name="Steel", parent=metal)
    wire = company.product("Wire", code="W-1", unit="kg", cost="2", categories=[steel])
    [request] = company.requisition(company.line(wire, 12.35, "kg", "4.10", "Zinc\ncoated"))
    one, two = company.supplier("Müller", "sales@example.com"), company.supplier("Two")
    company.ask([request], [one, two])

    found = offered(connector, request)

    assert found.reference.startswith(f"{connector.name}:request-{request}:")
    assert found.title.endswith(": Wire")
    assert (found.currency, found.buyer.name) == ("EUR", "Buyer AG")
    assert found.suppliers == (
        Party(id=f"tryton-{one}", name="Müller", email="sales@example.com"),
        Party(id=f"tryton-{two}", name="Two"),
    )
    assert found.lines == (
        RequisitionLine(
            id=f"request-{request}",
            quantity=Decimal("12.35"),
            unit="KGM",
            target_price=Decimal("4.10"),
            title="Wire",
            description="Zinc\ncoated",
            item_code="W-1",
            categories=("Steel", "Metal", "Expenses"),
            delivery_date=SUPPLY_DATE,
        ),
    )


def test_a_request_waits_until_every_quotation_is_sent_or_cancelled(company, connector, car):
    [request] = company.requisition(company.line(car))
    assert offered(connector, request) is None
    suppliers = [company.supplier(), company.supplier()]
    first, second = company.ask([request], suppliers, send=False)
    company.do(QUOTATION, "send", [first])
    assert offered(connector, request) is None
    company.do(QUOTATION, "cancel", [second])
    assert [each.id for each in offered(connector, request).suppliers] == [f"tryton-{suppliers[0]}"]
    company.do(QUOTATION, "reject", [first])
    assert offered(connector, request) is None


def test_a_reference_outlasts_changes_to_the_quotations(company, connector, car):
    early, late = company.requisition(company.line(car), company.line(car))
    first = company.ask([early], [company.supplier()])
    before = offered(connector, early).reference
    company.ask([early, late], [company.supplier()])
    company.do(QUOTATION, "delete", first)
    assert offered(connector, early).reference == before != offered(connector, late).reference


def test_requests_beyond_one_page_arrive_once_each(company, connector, car, monkeypatch):
    monkeypatch.setattr(requisitions, "_PAGE_REQUESTS", 2)
    requests = company.requisition(*[company.line(car)] * 3)
    company.ask(requests, [company.supplier()])
    lines = [each.lines[0].id for each in connector.open_requisitions()]
    assert [lines.count(f"request-{request}") for request in requests] == [1, 1, 1]


@pytest.mark.parametrize(
    ("cost_per_gram", "price_per_gram", "currency", "per_kilogram"),
    [
        ("0.5", "0.0123", "USD", Decimal("12.3")),
        ("0.5", "0", "EUR", Decimal(500)),
        ("0.5", None, "USD", Decimal(625)),
        ("0.5", None, "CHF", None),
        ("0", None, "EUR", None),
    ],
)
def test_the_target_is_in_the_unit_and_currency_of_the_request(
    company, connector, cost_per_gram, price_per_gram, currency, per_kilogram
):
    dye = company.product("Dye", unit="g", bought_in="kg", cost=cost_per_gram)
    [request] = company.requisition(company.line(dye, 2500, "g", price_per_gram), currency=currency)
    company.ask([request], [company.supplier()])
    found = offered(connector, request)
    [line] = found.lines
    assert (line.quantity, line.unit, found.currency) == (Decimal("2.5"), "KGM", currency)
    assert line.target_price == per_kilogram


def test_a_converted_target_has_no_more_decimals_than_tryton_keeps(company, connector):
    wool = company.product("Wool", unit="kg", bought_in="lb", cost="10")
    [request] = company.requisition(company.line(wool, 1, "lb"))
    company.ask([request], [company.supplier()])
    assert offered(connector, request).lines[0].target_price == Decimal("4.5359")


def test_several_addresses_or_a_broken_one_do_not_reject_the_requisition(
    company, connector, car, store, market
):
    parties = [company.supplier(email=each) for each in ("a@x.example; b@x.example", "ask Pat")]
    [request] = company.requisition(company.line(car))
    company.ask([request], parties)
    with store.work("tryton") as work:
        rfq_id = import_new(work, offered(connector, request)).rfq.id
    rfq = market.buyer.rfq(rfq_id)
    contacts = market.http.get(f"/v1/suppliers/{rfq.suppliers[0]}").json()["contacts"]
    assert [each["email"] for each in contacts] == ["a@x.example", "b@x.example"]
    assert [each.field for each in rfq.not_carried] == ["suppliers[1].email"]


def test_the_address_of_the_warehouse_is_the_delivery_address(company, connector, car):
    stated = {"street": "Kaistraße 4\nGate 2", "postal_code": "24114", "city": "Kiel"}
    address = company.create("party.address", party=company.supplier("Site"), **stated)
    [request] = company.requisition(company.line(car))
    company.ask([request], [company.supplier()])
    company.do("stock.location", "write", [company.warehouse], {"address": address})
    try:
        delivery = offered(connector, request).delivery
    finally:
        company.do("stock.location", "write", [company.warehouse], {"address": None})
    assert str(delivery) == "Warehouse, Kaistraße 4, Gate 2, 24114 Kiel"
