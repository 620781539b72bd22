"""A supplier's bid sheet, against the engine."""

import csv
import io
from decimal import Decimal

import pytest
from openpyxl import load_workbook

from attribid_engine import open_lot
from attribid_engine.mechanisms.paper import r1_final_offer
from attribid_engine.wire import Auction, Positions, check_move
from attribid_formats.sheets import read_bid_sheet, write_bid_sheet
from attribid_schemas.bids import LeaveRequest
from attribid_schemas.problems import Refusal
from attribid_schemas.rfqs import LotSpec

ATTRIBUTES = [
    {"name": "speed", "levels": [{"name": "=1+1", "value": 90}, {"name": "007", "value": 60}]},
    {"name": "a.b", "optional": True, "levels": [{"name": "納期; x", "value": 20}]},
]
HEAD = "lot,round,attribute,level,price,discount,last and final,leave\n"


def running(mechanism="additive", lot="car", *, final=False):
    spec = LotSpec(id=lot, mechanism=mechanism, increment=5, attributes=ATTRIBUTES)
    auction = Auction(spec, "EUR")
    state = open_lot(auction.terms, ["s1", "s2"])
    state = r1_final_offer(auction.terms, state, "s1") if final else state
    return auction, state, Positions(auction).of(state, "s1")


def filled(data, form, price):
    if form == "csv":
        rows = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))
        writer = csv.DictWriter(text := io.StringIO(), rows[0])
        writer.writeheader()
        writer.writerows(row | {"price": price} for row in rows)
        return text.getvalue().encode()
    book = load_workbook(io.BytesIO(data))
    for cell in next(cells for cells in book["Bids"].columns if cells[0].value == "price")[1:]:
        cell.value = price
    book.save(file := io.BytesIO())
    return file.getvalue()


def faults(text, lots):
    with pytest.raises(Refusal) as caught:
        read_bid_sheet(text.encode(), lots)
    return {error.field: error.message for error in caught.value.errors}


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("mechanism", "final"),
    [("additive", False), ("additive", True), ("bundle", False), ("bundle", True), ("sealed", 0)],
)
def test_a_filled_sheet_is_a_legal_bid_and_an_untouched_one_is_none(mechanism, final, form):
    auction, state, position = running(mechanism, final=final)
    sheet = write_bid_sheet([position], form)
    assert read_bid_sheet(sheet, [position]) == []
    sealed = mechanism == "sealed"
    [bid] = read_bid_sheet(filled(sheet, form, "12,5" if sealed else "ask"), [position])
    prices = check_move(auction, state, "s1", bid.move).prices
    assert prices == {item: 1250 if sealed else ask for item, ask in enumerate(state.asks)}


def test_a_later_refusal_is_mapped_to_its_cell():
    auction, state, position = running()
    text = HEAD + "car,1,speed,'=1+1,90\n,,,7,500\n,,a.b,納期; x,30,,yes\n"
    [bid] = read_bid_sheet(text.encode(), [position])
    with pytest.raises(Refusal) as caught:
        check_move(auction, state, "s1", bid.move)
    assert bid.move.last_and_final == ["a.b"]
    assert bid.cell(caught.value.errors[0].field) == "E3"
    fields = "prices.a.b.納期; x", "last_and_final", "discount", "confirm_jump"
    assert [bid.cell(field) for field in fields] == ["E4", "G4", "F2", "E2"]


def test_a_blank_discount_is_the_asked_one():
    position = running()[2].model_copy(update={"discount": Decimal(5)})
    rows = "car,1,speed,007,50", "car,1,speed,007,50,7"
    moves = [read_bid_sheet((HEAD + row).encode(), [position])[0].move for row in rows]
    assert [move.discount for move in moves] == [5, 7]


def test_a_supplier_leaves_by_saying_so_and_a_blank_lot_is_skipped_though_stale():
    lots = [running(lot=name)[2] for name in "ab"]
    [bid] = read_bid_sheet(f"{HEAD}a,1,speed,007,,,,yes\nb,9,speed,007,,,,no".encode(), lots)
    assert (bid.lot, bid.move, bid.cell("")) == ("a", LeaveRequest(round=1), "H2")


def test_every_fault_is_listed_by_its_cell():
    lots = [running(lot=name)[2] for name in "abcd"]
    lots[3] = lots[3].model_copy(update={"active": False})
    found = faults(
        HEAD + "a,2,speed,007,5\nb,1,speed,slow,5\nb,1,speed,007,5.0001\n"
        "c,1,speed,007,5,,,yes\nd,1,speed,007,5\ne,1,speed,007,5\n",
        lots,
    )
    causes = {
        "B2": "in round 1",
        "D3": "not a known level",
        "E4": "more decimals",
        "H5": "has prices",
        "A6": "not open",
        "A7": "not a known lot",
    }
    assert list(found) == list(causes)
    assert all(cause in found[cell] for cell, cause in causes.items())


def test_the_asks_do_not_settle_the_suppliers_decimal_mark():
    text = "lot,round,attribute,level,ask,price\ncar,1,speed,007,1300.00,1.200\n"
    assert "1200 or 1.200" in faults(text, [running()[2]])["F2"]
