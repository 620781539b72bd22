"""The bid sheet through the API, with sheets that once went wrong."""

import io
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from attribid_client import ApiError
from tests.intake.clock_rfqs import GLASSES, GLOVES, clock_rfq, quote
from tests.market import eventually

SAMPLES = Path(__file__).parents[2] / "formats" / "samples" / "bids"


def gloves_and_glasses(mechanism, **terms):
    """The RFQ that the samples were downloaded from."""
    lots = []
    for lot, title, value, step in (
        (GLOVES, "Gloves", "6.40", "0.05"),
        (GLASSES, "Glasses", "3.10", "0.02"),
    ):
        item = [{"name": "item", "levels": [{"name": "as specified", "value": value}]}]
        own = {"title": title, "description": None, "attributes": item, "mechanism": mechanism}
        lots.append(lot | own | ({"increment": step} if mechanism == "additive" else {}) | terms)
    return clock_rfq(*lots)


def send(tender, sheet, **options):
    data = (SAMPLES / sheet).read_bytes() if isinstance(sheet, str) else sheet
    return tender.suppliers[0].submit_sheet(tender.id, data, **options)


def refused(tender, sheet, **options):
    with pytest.raises(ApiError) as caught:
        send(tender, sheet, **options)
    assert caught.value.problem.status == 422
    return {each.field: each.message for each in caught.value.problem.errors}


def prices(result):
    return [str(each.prices["item"]["as specified"]) for each in result.receipts]


@pytest.mark.parametrize("mechanism", ["clock", "sealed"])
def test_sheets_that_once_went_wrong_are_refused_by_cell_or_placed_whole(market, mechanism):
    tender = market.open(gloves_and_glasses(mechanism))
    me = tender.suppliers[0]
    assert "confirm_jump=true" in refused(tender, "zero-price.csv")["H3"]
    assert "must supply all 200 box" in refused(tender, "quantity-and-note.csv")["N2"]
    assert list(refused(tender, "price-per.csv")) == ["M2", "M3"]
    assert "another RFQ" in refused(tender, "sheet-of-another-rfq.csv")["B2"]
    assert "type 6.13" in refused(tender, "formula.xlsx")["Sheet!H2"]
    assert me.history(tender.id, "1") == me.history(tender.id, "2") == []

    placed = send(tender, "total-under-title.csv")
    assert prices(placed) == ["6.20", "3.00"] and "is a total" in placed.notices[0]
    assert [each.note for each in placed.receipts] == ["Prices hold for 30 days"] * 2
    assert "less than half of your last" in refused(tender, b"lot,round,price\n1,1,0.62")["C2"]
    assert prices(send(tender, "zero-price.csv", confirm_jump=True)) == ["6.20", "0.00"]
    assert [each.kind for each in send(tender, "no-bid.csv").receipts] == ["leave"] * 2
    assert market.buyer.clarifications(tender.id) == []


def test_old_workbooks_are_placed_and_a_slip_in_an_open_round_needs_a_confirmation(market):
    tender = market.open(gloves_and_glasses("additive"))
    for name in "old-format.xls", "old-format.ods":
        assert prices(send(tender, name)) == ["6.20", "3.00"]
    assert "the price is 0" in refused(tender, b"lot,round,price\n2,1,0")["C2"]
    assert "does not answer" in refused(tender, b"lot,round,price,notes\n1,1,6,\n2,1,,Soon")["D3"]


def test_a_price_far_under_the_last_needs_a_confirmation_however_large_the_increment(market):
    tender = market.open(gloves_and_glasses("additive", increment="2"))
    send(tender, b"lot,round,price\n1,1,6.20")
    assert "less than half of your last" in refused(tender, b"lot,round,price\n1,1,0.62")["C2"]


def test_a_smaller_quantity_in_a_split_lot_is_a_capacity_and_its_note_stays_with_it(market):
    gloves, glasses = send(
        market.open(gloves_and_glasses("clock", split=True)), "quantity-and-note.csv"
    ).receipts
    assert (gloves.capacity, glasses.note) == (120, None)
    assert gloves.note == "Only 120 in stock; vinyl instead of nitrile"


def test_a_sheet_cannot_be_mistaken_for_that_of_an_rfq_with_the_same_lots(market):
    tender = market.open(gloves_and_glasses("clock"))
    me, twin = tender.suppliers[0], market.buyer.create_rfq(tender.body | {"title": "May"}).id
    assert "does not name its RFQ" in send(tender, "total-under-title.csv").notices[-1]
    market.buyer.open_rfq(twin)
    assert '"May" has the same lots' in refused(tender, "total-under-title.csv")["confirm_rfq"]
    assert len(send(tender, "total-under-title.csv", confirm_rfq=True).receipts) == 2
    [message] = refused(tender, me.sheet(twin), confirm_rfq=True).values()
    assert "belongs to another RFQ" in message


def test_a_retry_gets_the_same_receipts_after_the_sheet_has_closed_the_round(market):
    tender = market.open(clock_rfq())
    me = tender.suppliers[0]
    quote(tender, 1, {"1": "5", "2": "2"})
    book = openpyxl.load_workbook(io.BytesIO(me.sheet(tender.id, "xlsx")))
    column = [cell.value for cell in book["Bids"][1]].index("price") + 1
    book["Bids"].cell(2, column, Decimal("6.2"))
    book.save(filled := io.BytesIO())
    terms = me.upload_bid_file(tender.id, "terms.pdf", b"%PDF")
    options = {"attachments": [terms.id], "idempotency_key": "once"}
    first = send(tender, filled.getvalue(), **options)
    assert [(r.kind, r.attachments) for r in first.receipts] == [
        ("bid", [terms]),
        ("leave", [terms]),
    ]
    eventually(lambda: tender.state().round == 2)
    assert send(tender, filled.getvalue(), **options) == first
    assert "the lot is in round 2" in str(refused(tender, filled.getvalue()))
    with pytest.raises(ApiError, match="different request"):
        send(tender, b"lot,round,price\n1,2,stay", idempotency_key="once")
    assert len(me.history(tender.id, "1")) == 1
