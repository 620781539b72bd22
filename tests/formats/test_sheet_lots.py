"""A buyer's sheet of lots, and its report."""

import csv
import io
from datetime import date
from decimal import Decimal

import pytest
from openpyxl import load_workbook

from attribid_formats.sheets import blank_lots, read_lots, write_lots, write_report
from attribid_lab.scenarios import read_scenario, shipped
from attribid_schemas import examples
from attribid_schemas.problems import Refusal
from attribid_schemas.results import Award, Lot, Rfq
from attribid_schemas.rfqs import LotSpec, price_only
from attribid_schemas.rounds import Round

NAMES = ["=1+1", "'=x", "-5", "@a", "<b>", "a/b", "Größe", "納期", "007", "#N/A", 'a: "b"; c']
AWKWARD = [
    LotSpec(
        id="007",
        description="Two lines,\nand a comma",
        quantity="1.234",
        unit="PK",
        price_basis=100,
        price_decimals=6,
        delivery_date=date(2027, 3, 1),
        attributes=price_only(Decimal("123456789012.345678")),
    ),
    LotSpec(id="draft", attributes=price_only(None)),
    LotSpec(
        id="=A1",
        mechanism="bundle",
        attributes=[
            {"name": "=x", "levels": [{"name": name} for name in NAMES]},
            {"name": "a;b", "optional": True, "levels": [{"name": "unused"}]},
        ],
        bundles=[
            {"levels": {"=x": name}, "value_range": {"low": 1, "high": 9}, "opening_price": 10}
            for name in NAMES
        ],
    ),
]
forms = pytest.mark.parametrize("form", ["csv", "xlsx"])


def faults(text):
    with pytest.raises(Refusal) as caught:
        read_lots(text.encode(), "EUR")
    return {error.field: error.message for error in caught.value.errors}


@forms
@pytest.mark.parametrize("name", shipped())
def test_a_scenario_survives_export_and_import(name, form):
    rfq = read_scenario(name).rfq
    assert read_lots(write_lots(rfq.lots, form), rfq.currency) == rfq.lots


@forms
def test_awkward_names_and_amounts_survive_export_and_import(form):
    assert read_lots(write_lots(AWKWARD, form), "EUR") == AWKWARD


def test_no_exported_cell_is_a_formula():
    book = load_workbook(io.BytesIO(write_lots(AWKWARD, "xlsx")))
    assert {cell.data_type for row in book["Lots"] for cell in row}.isdisjoint("fe")
    rows = csv.reader(io.StringIO(write_lots(AWKWARD, "csv").decode()))
    assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]


@forms
@pytest.mark.parametrize("currency", ["JPY", "KWD"])
def test_the_blank_sheet_is_a_valid_example(form, currency):
    assert [lot.id for lot in read_lots(blank_lots(form), currency)] == ["laptops", "bags"]


def test_a_lots_columns_may_be_filled_once_or_repeated():
    head = "lot,quantity,attribute,level,value\na,5,x,p,1\n"
    once, repeated = (read_lots(f"{head}{row},q,2".encode(), "EUR") for row in (",,", "a,5,x"))
    assert once == repeated
    assert "differs from B2" in faults(f"{head}a,6,x,q,2")["B3"]


def test_bundles_alone_imply_their_attributes():
    [lot] = read_lots(b"lot,bundle,value\na,x: p; y: q,5\na,x: r,4\n", "EUR")
    assert lot.mechanism == "bundle"
    assert [(each.name, each.optional) for each in lot.attributes] == [("x", False), ("y", True)]


def test_every_fault_is_listed_by_its_cell():
    found = faults(
        "lot,attribute,level,value,opening price,quantity,incremnt\n"
        "a,x,p,1.2345,,0\na,x,p,$5\na,x,q,\na,x,r,5,4\nstray remark\n"
    )
    causes = {
        "G1": '"increment"',
        "D2": "more decimals",
        "F2": "more than 0",
        "C3": "twice",
        "D3": "EUR",
        "D4": "missing",
        "E5": "under the value",
        "D6": "missing",
    }
    assert list(found) == list(causes)
    assert all(cause in found[cell] for cell, cause in causes.items())


def test_the_engines_faults_are_mapped_to_cells():
    found = faults(
        "lot,mechanism,attribute,level,bundle,value,value low,value high\n"
        "a,additive,x,p,,,1,2\nb,bundle,x,p\nb,,,,x: q,5\n"
    )
    assert list(found) == ["G2", "E4"]
    assert 'use "bundle"' in found["G2"]
    assert '"q" is not a level' in found["E4"]


def test_a_date_is_read_only_if_it_has_one_meaning():
    head = "lot,value,delivery date\na,1,"
    for day in ("13/02/2027", "2/13/2027", "13.2.2027", "13 Feb 2027", "2027-02-13 00:00:00"):
        assert read_lots(f"{head}{day}".encode(), "EUR")[0].delivery_date == date(2027, 2, 13)
    assert "2027-01-02 or 2027-02-01" in faults(f"{head}01/02/2027")["C2"]
    settled, _ = read_lots(f"{head}01/02/2027\nb,1,13/02/2027".encode(), "EUR")
    assert settled.delivery_date == date(2027, 2, 1)


def test_names_that_look_the_same_are_one_name():
    text = "lot,title,attribute,level,value\n\xe9,a b,x,p,1\ne\u0301,a\xa0b,x,q,2"
    [lot] = read_lots(text.encode(), "EUR")
    assert [level.name for level in lot.attributes[0].levels] == ["p", "q"]


def test_the_report_has_exact_numbers_and_text_where_digits_would_be_lost():
    rfq = Rfq.model_construct(
        **dict.fromkeys(Rfq.model_fields)
        | {"title": "=1+1", "currency": "USD", "suppliers": ["s1"], "lots": AWKWARD}
    )
    lot = Lot.model_validate(examples.LOT)
    amounts = {"total": "19.99", "saving": "12345678901234.56", "first_round_saving": None}
    award = Award.model_validate(examples.AWARD | amounts | {"lot": lot.id, "value": "30"})
    data = write_report(rfq, [lot], [award], {lot.id: [Round.model_validate(examples.ROUND)]})
    book = load_workbook(io.BytesIO(data))
    summary, awards = dict(book["Summary"].values), dict(zip(*book["Awards"].values, strict=True))
    assert (summary["RFQ"], book["Summary"]["B1"].data_type) == ("=1+1", "s")
    assert repr(summary["Total"]) == repr(awards["Total"]) == "19.99"
    assert awards["Saving against value"] == "12345678901234.56"
    assert book["Rounds"]["A2"].value == lot.id


@forms
def test_a_split_clock_lot_with_a_baseline_survives_export_and_import(form):
    terms = {"split": True, "max_share": "0.6", "baseline_price": "6.40", "quantity": 200}
    options = {"publish_values": False, "show_rank": True, "pricing": "own_price"}
    lots = [LotSpec(id="a", mechanism="clock", attributes=price_only(None), **terms)]
    with_options = [lots[0].model_copy(update=options)]
    assert read_lots(write_lots(with_options, form), "EUR") == with_options
    typed = b"lot,quantity,baseline price,split,max share\na,200,6.40,yes,60%\n"
    assert read_lots(typed, "EUR") == lots


def test_a_column_that_is_given_twice_before_the_lot_is_refused_by_its_cell():
    assert 'second "quantity"' in faults("quantity,qty,lot\n1,1,a\n")["B1"]
