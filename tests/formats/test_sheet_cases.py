"""Sheets of lots that were once misread, in both readers."""

from datetime import date
from decimal import Decimal

import pytest

from attribid_formats.sheets import read_buyer_sheet, read_lots
from attribid_schemas.problems import Refusal
from tests.formats.samples.buyer_sheets import LOTS


def imported(data, currency="EUR"):
    reading = read_buyer_sheet(data, currency)
    reading.require_no_faults()
    return list(reading.lots.values())


def sample(name):
    return (LOTS / name).read_bytes()


def set_aside(name):
    return [(each.row, each.kind) for each in read_buyer_sheet(sample(name), "EUR").rows]


def faults(read, data):
    with pytest.raises(Refusal) as caught:
        read(data, "EUR")
    return {error.field: error.message for error in caught.value.errors}


def measures(lots):
    return [(lot.id, lot.quantity, lot.unit) for lot in lots]


both = pytest.mark.parametrize("read", [read_lots, imported])


@both
@pytest.mark.parametrize("label", ["Sub total", "Summe", "Total HT", "Total part A", "IVA 21 %"])
def test_totals_and_taxes_do_not_become_lots(read, label):
    data = sample("total-rows.csv").replace(b"Sub total", label.encode())
    assert [lot.title for lot in read(data, "EUR")] == ["Gloves", "Glasses"]


def test_totals_are_listed():
    assert set_aside("total-rows.csv") == [(4, "total"), (5, "total"), (6, "total")]


@both
def test_an_item_that_is_named_like_a_total_is_still_an_item(read):
    data = b"lot,title,qty,unit\n1,Total station,1,EA\n2,Vat,2,EA\n3,Tax advice,3,h\n"
    assert len(read(data, "EUR")) == 3


@both
def test_a_blank_quantity_is_refused_if_other_rows_have_one(read):
    assert "other rows have a quantity" in faults(read, sample("blank-quantity.csv"))["C3"]


@both
def test_merged_cells_count_on_each_of_their_rows(read):
    lots = read(sample("merged-cells.xlsx"), "EUR")
    assert measures(lots) == [("1", 500, "kg"), ("2", 500, "kg"), ("3", 40, "kg")]


@both
def test_a_unit_after_a_quantity_is_not_taken_for_a_currency(read):
    lots = read(sample("unit-read-as-currency.csv"), "EUR")
    assert measures(lots) == [("1", 200, "ft"), ("2", 55, "RM")]


@both
@pytest.mark.parametrize(
    ("quantity", "cause"),
    [("200 ft", "make them agree"), ("5k", "abbreviated"), ("$5", "money"), ("2 x 50", "not a")],
)
def test_a_quantity_that_is_not_one_plain_measure_is_refused(read, quantity, cause):
    assert cause in faults(read, f"lot,title,qty,unit\n1,Cable,{quantity},m\n".encode())["C2"]


@both
def test_a_repeated_line_is_flagged(read):
    assert "repeats" in faults(read, sample("repeated-line.csv"))["A4"]


@both
def test_an_item_number_is_read_as_its_cell_shows_it(read):
    assert [lot.id for lot in read(sample("item-6.10.xlsx"), "EUR")] == ["6.9", "6.10"]


def test_a_buyers_own_headers_give_clock_lots_with_a_baseline_and_no_reserve():
    lots = imported(sample("own-headers.csv"))
    assert measures(lots) == [("A-100", 200, "box"), ("A-200", 50, "EA")]
    assert [(lot.title, lot.baseline_price) for lot in lots] == [
        ("Nitrile gloves", Decimal("6.40")),
        ("Safety glasses", Decimal("3.10")),
    ]
    assert {(lot.mechanism, lot.attributes[0].levels[0].value) for lot in lots} == {("clock", None)}


def test_a_bid_schedule_is_found_under_its_title_block():
    reading = read_buyer_sheet(sample("bid-schedule.xlsx"), "USD")
    expected = [("0001", 1, "LS"), ("0002", 5600, "SF"), ("0003", 13, "Each")]
    assert measures(reading.lots.values()) == expected
    assert (reading.title, reading.faults) == ("NORTH YARD RESURFACING", [])
    assert [(each.row, each.kind) for each in reading.rows][-2:] == [
        (9, "above_table"),
        (15, "total"),
    ]


def test_a_bill_of_quantities_keeps_its_headings_and_lists_its_other_rows():
    [lot] = imported(sample("bill-of-quantities.xlsx"))
    assert lot.title == "Pipe 12 mm (see section 4)"
    assert lot.description == "PART A - PIPEWORK > Copper pipe"
    kinds = [kind for _, kind in set_aside("bill-of-quantities.xlsx")]
    assert kinds == ["heading", "heading", "rate_only", "rate_only", "total"]


def test_the_reader_that_cannot_list_rate_only_lines_refuses_them():
    assert list(faults(read_lots, sample("bill-of-quantities.xlsx"))) == ["Sheet!C5", "Sheet!C6"]


@both
def test_a_heading_joins_only_the_lines_that_are_numbered_under_it(read):
    lots = read(sample("heading-row.csv") + b"2,Solder,3,kg,9\n", "EUR")
    assert [(lot.id, lot.description) for lot in lots] == [("1.1", "Copper pipe"), ("2", None)]


@both
def test_a_description_names_the_item_if_there_is_no_title(read):
    lots = read(sample("description-only.csv"), "EUR")
    assert [lot.title for lot in lots] == ["Nitrile gloves size L", "Safety glasses"]


@both
@pytest.mark.parametrize(
    "day",
    ["15-Mar-27", "15.03.27", "3/15/27", "15. März 2027", "15 mars 2027", "March 15th 2027"],
)
def test_short_and_foreign_dates_are_read(read, day):
    [lot] = read(sample("short-dates.csv").replace(b"15-Mar-27", day.encode()), "EUR")
    assert lot.delivery_date == date(2027, 3, 15)


def test_our_own_format_means_the_same_in_both_readers():
    data = (
        b"lot,title,description,quantity,unit,value,baseline,price basis,item code,notes\n"
        b"bolts,Bolts,Zinc plated,5000,PCE,4.85,4.60,100,B-8,private\n"
    )
    [ours], [theirs] = read_lots(data, "EUR"), imported(data)
    assert (ours.mechanism, ours.attributes[0].levels[0].value) == ("additive", Decimal("4.85"))
    assert theirs == ours.model_copy(update={"mechanism": "clock"})
    assert imported(data.replace(b"notes", b"vendor")) == [theirs]
