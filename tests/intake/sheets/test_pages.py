"""The bid sheet: down, filled in, up, shown back, and placed whole or not at all."""

import csv
import io

import openpyxl
import pytest

from tests.market import scenario, with_many_lots

PLACE = "Place the whole sheet"


@pytest.fixture
def tender(market):
    return market.open(with_many_lots(scenario("outsourcing"), 3))


def upload(visitor, *cells):
    """Fills in ``(row, column, text)``, the first row under the header being 2."""
    text = visitor.http.get(visitor.home + "/sheet/bids.csv").content.decode("utf-8-sig")
    header, *rows = csv.reader(io.StringIO(text))
    for row, column, typed in cells:
        rows[row - 2][header.index(column)] = typed
    filled = io.StringIO()
    csv.writer(filled).writerows([header, *rows])
    return send(visitor, filled.getvalue().encode())


def send(visitor, data):
    return visitor.open("/sheet").press("Check the sheet", files={"sheet": ("bids", data)})


def kinds(tender):
    me = tender.suppliers[0]
    return [[move.kind for move in me.history(tender.id, f"lot-{n}")] for n in range(3)]


def test_a_sheet_is_shown_back_and_then_placed_once(tender, enter):
    review = upload(enter(tender), (2, "price", "480 000,50"), (5, "leave", "yes"))
    assert "480 000.50" in review.text and "you leave this lot permanently" in review.text
    assert "does not answer 1 of the lots that wait for you: lot-2" in review.text
    assert kinds(tender) == [[], [], []]
    for _ in range(2):
        assert "Your bids were placed" in review.press(PLACE).text
    assert kinds(tender) == [["bid"], ["leave"], []]


def test_the_excel_sheet_makes_the_same_trip(tender, enter):
    visitor = enter(tender)
    data = visitor.http.get(visitor.home + "/sheet/bids.xlsx").content
    book, filled = openpyxl.load_workbook(io.BytesIO(data)), io.BytesIO()
    sheet = book["Bids"]
    sheet.cell(8, [cell.value for cell in sheet[1]].index("price") + 1, "ask")
    book.save(filled)
    send(visitor, filled.getvalue()).press(PLACE)
    assert kinds(tender) == [[], [], ["bid"]]


def test_faults_are_listed_by_cell_and_nothing_is_placed(tender, enter):
    visitor = enter(tender)
    for bad, message in [("lots", "is not a number"), ("999999", "is above the ask")]:
        refused = upload(visitor, (2, "price", "ask"), (6, "price", bad), (9, "price", bad))
        faults = refused.tree.xpath("//*[@role='alert']//li")
        assert [fault.text_content()[1] for fault in faults] == ["6", "9"]
        assert refused.status == 422 and message in refused.text
    assert "has no prices" in upload(visitor).text
    assert send(visitor, b"\x89PNG\x00\x01").status in {400, 422}
    assert kinds(tender) == [[], [], []]


def test_a_lot_that_stops_between_the_check_and_the_click_holds_back_all(tender, enter):
    review = upload(enter(tender), (2, "price", "ask"), (5, "price", "ask"))
    tender.buyer.pause(tender.id, ["lot-1"])
    refused = review.press(PLACE)
    assert (
        refused.status == 409 and "lot-1 \N{EN DASH} Wait until the buyer resumes" in refused.text
    )
    assert kinds(tender) == [[], [], []]


def test_a_missing_digit_in_a_sheet_needs_its_own_confirmation(tender, enter):
    review = upload(enter(tender), (2, "price", "ask"), (5, "price", "48000"))
    assert "Is a digit missing?" in review.text
    assert review.press(PLACE).status == 422 and kinds(tender) == [[], [], []]
    review.press(PLACE, confirm_jump="on")
    assert kinds(tender) == [["bid"], ["bid"], []]
