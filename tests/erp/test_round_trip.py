"""From a requisition in Tryton, through the worker and an auction, to a purchase in Tryton."""

from contextlib import closing
from decimal import Decimal

import pytest

from attribid_cli.launcher import LocalStack
from tests.erp.relay import withholding
from tests.market import Market, bid_with, eventually, scenario

pytestmark = pytest.mark.erp


@pytest.fixture
def relay(tryton, company):
    with withholding(tryton, "create_purchase.execute") as running:
        yield running


@pytest.fixture
def connected(relay, tmp_path):
    env = {
        "ATTRIBID_TRYTON_URL": relay.url,
        "ATTRIBID_ERP_SYNC_SECONDS": "3",
        "ATTRIBID_ERP_OPEN": "1",
    }
    with LocalStack(tmp_path / "data", env=env) as stack, closing(Market(stack)) as market:
        yield market


@pytest.mark.timeout(900)
def test_a_requisition_becomes_one_purchase_though_both_sides_die(
    tryton, company, relay, connected
):
    buyer, stack, paper = connected.buyer, connected.stack, scenario()
    [lot] = paper["rfq"]["lots"]
    rules = {name: lot[name] for name in ("increment", "attributes")}
    buyer.save_template("cars", rules | {"currency": "EUR", "item_codes": ["CAR"]})
    [request] = company.requisition(company.line(company.product(code="CAR"), 2, price="200"))
    parties = [company.supplier(each["name"]) for each in paper["suppliers"]]
    company.ask([request], parties)

    def rfqs():
        return [each for each in buyer.rfqs() if f":request-{request}:" in each.external_reference]

    def purchases():
        return [purchase for party in parties for purchase in company.purchases(party)]

    [rfq] = eventually(rfqs, seconds=180)
    keys = [buyer.replace_supplier_key(f"tryton-{party}").api_key for party in parties]
    costs = [{f"request-{request}": each["costs"]["car"]} for each in paper["suppliers"]]
    with tryton.held_down():
        bid_with(stack.intake_url, rfq.id, zip(keys, costs, strict=True))
        eventually(lambda: buyer.rfq(rfq.id).ended_at)
        assert "did not answer" in eventually(lambda: buyer.orders(rfq.id)[0].erp_error)

    eventually(relay.withheld.is_set, seconds=180)
    with stack.supervisor.held_down("worker"), tryton.held_down():
        assert buyer.orders(rfq.id)[0].erp_reference is None
    eventually(lambda: buyer.orders(rfq.id)[0].erp_reference, seconds=300)

    [order], [purchase] = buyer.orders(rfq.id), purchases()
    [won], [line] = order.lines, purchase["lines."]
    assert company.purchases(parties[1]) == [purchase]
    assert (order.supplier.id, order.erp_error) == (f"tryton-{parties[1]}", None)
    assert (purchase["number"], purchase["state"]) == (order.erp_reference, "processing")
    assert (line["requests"], line["quantity"]) == ([request], 2)
    assert line["unit_price"] == won.price < Decimal(200)
    assert purchase["untaxed_amount"] == order.total
    assert {"color: red", "speed: fast"} <= set(line["description"].splitlines())
    assert len(rfqs()) == 1
