"""Bid sheets for clock lots, and the checks on the columns that a supplier must not change."""

import csv
import io
from decimal import Decimal
from pathlib import Path

import pytest
from openpyxl import load_workbook

from attribid_engine.rounds import close_round, open_lot
from attribid_engine.wire import Auction, Positions, check_move
from attribid_formats.sheets import read_cost_sheet, read_filled_sheet, write_bid_sheet
from attribid_schemas.bids import BidRequest, LeaveRequest, StayRequest, StopRequest
from attribid_schemas.problems import Refusal
from attribid_schemas.rfqs import LotSpec, price_only

SAMPLES = Path(__file__).parent / "samples" / "bids"
GLOVES = {"id": "1", "title": "Gloves", "quantity": "200", "unit": "box"}
GLASSES = {"id": "2", "description": "Glasses", "quantity": "50"}
NO_BID = LeaveRequest(round=1)


def position(lot, *, quoted=False, **terms):
    """The first supplier's. If ``quoted``, it is in round 2 after quoting 10 against 9."""
    spec = {"mechanism": "clock", "max_rounds": 6, "attributes": price_only(None)} | lot | terms
    auction = Auction(LotSpec(**spec), "EUR")
    state = open_lot(auction.terms, ["s1", "s2"])
    if quoted:
        quotes = {"s1": bid("10"), "s2": bid("9")}
        bids = {name: check_move(auction, state, name, each) for name, each in quotes.items()}
        state = close_round(auction.terms, state, bids).state
    return Positions(auction).of(state, "s1")


def bid(price, **terms):
    return BidRequest(round=1, prices={"item": {"as specified": price}}, **terms)


def both(**terms):
    return [position(lot, **terms) for lot in (GLOVES, GLASSES)]


def sealed():
    return both(mechanism="sealed", max_rounds=None, attributes=price_only(Decimal(7)))


def filled(lots, *rows, form="csv"):
    """The downloaded sheet, with each row's cells changed as its dict says."""
    data = write_bid_sheet(lots, form, rfq="rfq_a")
    if form == "xlsx":
        book = load_workbook(io.BytesIO(data))
        header = [cell.value for cell in book["Bids"][1]]
        for number, changes in enumerate(rows, 2):
            for column, value in changes.items():
                book["Bids"].cell(number, header.index(column) + 1, value)
        book.save(file := io.BytesIO())
        return file.getvalue()
    written = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))
    for row, changes in zip(written, rows, strict=False):
        row |= changes
    writer = csv.DictWriter(text := io.StringIO(), written[0])
    writer.writeheader()
    writer.writerows(written)
    return text.getvalue().encode()


def moves(data, lots):
    return {each.lot: each.move for each in read_filled_sheet(data, lots, rfq="rfq_a").bids}


def faults(data, lots):
    with pytest.raises(Refusal) as caught:
        moves(data, lots)
    return {error.field: error.message for error in caught.value.errors}


def sample(name):
    return (SAMPLES / name).read_bytes()


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("blank", ["", "no bid", "N/A", "-", "NQ"])
def test_a_blank_line_in_a_quote_is_no_bid(form, blank):
    data = filled(both(), {"price": "6,2"}, {"price": blank}, form=form)
    assert moves(data, both()) == {"1": bid("6.2"), "2": NO_BID}


def test_an_untouched_sheet_answers_nothing_and_a_deleted_row_is_no_bid():
    assert moves(filled(both()), both()) == {}
    assert moves(filled(both()[:1], {"price": "6"}), both()) == {"1": bid("6"), "2": NO_BID}


def test_a_sheet_names_each_item_and_a_price_only_lot_has_nothing_but_a_price():
    header, _, glasses = filled(both()).decode().splitlines()
    assert header == "lot,title,quantity,price per,currency,price,notes,instructions,round,rfq"
    assert glasses == "2,Glasses,50,1 EA,EUR,,,Your price. Blank is no bid.,1,rfq_a"


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_options_and_bundles_are_quoted_row_by_row(form):
    size = {"name": "size", "levels": [{"name": "S", "value": 0}, {"name": "L", "value": 2}]}
    listed = [{"levels": {"size": name}, "value": 9} for name in "SL"]
    names = [{"name": "size", "levels": [{"name": name} for name in "SL"]}]
    lots = [
        position(GLOVES, attributes=[*price_only(None), size], publish_values=True),
        position(GLASSES, attributes=names, bundles=listed),
    ]
    prices = [{"price": each} for each in ("6", "n/a", "0.5", "", "3")]
    found = moves(filled(lots, *prices, form=form), lots)
    assert found["1"].prices == {"item": {"as specified": 6}, "size": {"L": Decimal("0.5")}}
    assert [(each.levels, each.price) for each in found["2"].bundles] == [({"size": "L"}, 3)]


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_a_later_round_takes_a_stay_or_a_last_price_and_a_blank_is_not_answered(form):
    lots, last = both(quoted=True), both(quoted=True, max_rounds=2)
    data = filled(lots, {"price": "Stay"}, {"price": "9,5"}, form=form)
    assert moves(data, lots) == {"1": StayRequest(round=2), "2": StopRequest(round=2, price="9.5")}
    data = filled(last, {"price": "stop"}, form=form)
    assert moves(data, last) == {"1": StopRequest(round=2, price=10)}
    found = faults(filled(last, {"price": "stay"}, {"price": "n/a"}, form=form), last)
    assert ["is not an answer in this round" in each for each in found.values()] == [True] * 2


def test_a_sheet_of_another_rfq_or_round_is_refused_once():
    other = filled(both(), {"price": "6", "rfq": "rfq_b"}, {"rfq": "rfq_b"})
    assert list(faults(other, both())) == ["J2"]
    [message] = faults(filled(both(), {"price": "6"}, {"price": "3"}), both(quoted=True)).values()
    assert "is round 1, but the lot is in round 2" in message


@pytest.mark.parametrize(
    ("column", "typed", "cause"),
    [
        ("title", "Vinyl gloves", "is not the title"),
        ("quantity", "201", "is more than the 200 box"),
        ("quantity", "120", "only in a quote"),
        ("price per", "10 box", "are per 1 box"),
        ("price per", "1 piece", "are per 1 box"),
        ("currency", "USD", "are in EUR"),
        ("current price", "9.90", "was changed"),
        ("ask", "9.00", "was changed"),
        ("instructions", "Only until March", 'under "notes"'),
    ],
)
def test_a_changed_column_is_refused_by_cell_even_on_a_line_without_an_answer(column, typed, cause):
    lots = both(quoted=True, split=True)
    [(cell, message)] = faults(filled(lots, {column: typed}, {"price": "stay"}), lots).items()
    assert cell.endswith("2") and cause in message


def test_a_spreadsheets_own_formatting_is_no_change():
    lots = [position(GLOVES, quantity="25000", price_basis=1000)]
    changes = {"price": "6", "quantity": "25.000", "price per": "1,000 BOX", "title": "GLOVES "}
    assert moves(filled(lots, changes), lots) == {"1": bid("6")}


def test_a_smaller_quantity_is_a_capacity_only_in_a_split_lot_and_the_note_is_kept():
    sheet = read_filled_sheet(sample("quantity-and-note.csv"), both(split=True))
    assert sheet.bids[0].move == bid("6.2", capacity=120)
    assert sheet.notes == {"1": ("Only 120 in stock; vinyl instead of nitrile", "O2")}
    for lots in both(), sealed():
        assert "must supply all 200 box" in faults(sample("quantity-and-note.csv"), lots)["N2"]


@pytest.mark.parametrize("lots", [both(), sealed()], ids=["clock", "sealed"])
def test_sheets_that_once_went_wrong_are_read_or_refused_by_cell(lots):
    assert list(faults(sample("price-per.csv"), lots)) == ["M2", "M3"]
    assert "another RFQ" in faults(sample("sheet-of-another-rfq.csv"), lots)["B2"]
    assert moves(sample("no-bid.csv"), lots) == {"1": NO_BID, "2": NO_BID}
    sheet = read_filled_sheet(sample("total-under-title.csv"), lots)
    assert [each.move for each in sheet.bids] == [bid("6.2"), bid("3")]
    assert sheet.remarks == [("Prices hold for 30 days", "B5")] and "Row 4" in sheet.skipped[0]
    message = faults(sample("formula.xlsx"), lots)["Sheet!H2"]
    assert "formula" in message and "6.13" in message


def test_rows_outside_the_table_are_listed_and_a_private_column_is_in_no_remark():
    data = b"Our offer\nlot,round,price,our cost\n1,1,6,4.10\nValid until May,,,9.99\n,,,see Ann\n"
    sheet = read_filled_sheet(data, both())
    assert sheet.remarks == [("Valid until May", "A4")]
    listed = " ".join(sheet.skipped)
    assert all(
        words in listed for words in ('Row 1, "Our offer"', '"our cost"', 'Row 5, "see Ann"')
    )


def test_a_quantity_that_could_mean_two_things_is_refused_whatever_the_prices_show():
    lots = [position(GLOVES, quantity="2000", split=True)]
    found = faults(filled(lots, {"price": "6.20", "quantity": "1.200"}), lots)
    assert "could be 1200 or 1.200" in found["C2"]


def test_old_workbooks_are_read():
    lots = [
        position(lot, mechanism="additive", attributes=price_only(Decimal(value)), increment=step)
        for lot, value, step in [(GLOVES, "6.40", "0.05"), (GLASSES, "3.10", "0.02")]
    ]
    for old in "old-format.xls", "old-format.ods":
        assert moves(sample(old), lots) == {"1": bid("6.2"), "2": bid("3")}


@pytest.mark.parametrize("markup", ["0.15", "15%", "15,0 %"])
def test_a_cost_sheet_carries_capacities_and_one_markup(markup):
    costs = read_cost_sheet(f"lot;cost;capacity;markup\na;5;120;{markup}\nb;7;;\n".encode())
    assert (costs.markup, costs.capacity) == (Decimal("0.15"), {"a": 120})


@pytest.mark.parametrize(
    ("rows", "cell"),
    [("a,5.50,1.200,", "C2"), ("a,5,,15", "D2"), ("a,5,,0.1\nb,5,,0.2", "D3"), ("a,5,0,", "C2")],
)
def test_an_unclear_markup_or_an_empty_capacity_is_refused_by_cell(rows, cell):
    with pytest.raises(Refusal) as caught:
        read_cost_sheet(f"lot,cost,capacity,markup\n{rows}".encode())
    assert [error.field for error in caught.value.errors] == [cell]
