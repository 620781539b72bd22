"""The sheets that buyers already have."""

import csv
import io
import random
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from attribid_formats.sheets import read_buyer_sheet
from attribid_schemas.problems import Refusal
from attribid_schemas.sheets import SheetOptions
from tests.formats.samples import buyer_sheets as sheets
from tests.market import require

#: By each sample's name, its lots as "id|title|quantity unit|baseline/basis".
EXPECTED = {
    "SAP": [
        "10|HEX BOLT M8X40|25000 ST|4.85/100",
        "20|WASHER 8.4|250000 ST|13.50/1000",
        "10-2|CUTTING OIL|1200.5 L|3.10/1",
    ],
    "SAP_LIST": ["00010|Hex bolt|500 PC|0.12/1", "00020|Steel sheet|40 PC|None/1"],
    "ORACLE": ["1|Desktop computer|12 Each|1107.50/1", "2|Hard drive|1500 Each|64.00/1"],
    "DYNAMICS": ["1|Wiring harness|400 ea|3.74/1", "2|Screw|250000 ea|0.0135/1"],
    "ODOO": [
        "1|[FURN_7777] Office Chair|20 Units|70.0/1",
        "2|[E-COM11] Cabinet with Doors|5 Units|140.0/1",
    ],
    "LEISTUNGSVERZEICHNIS": [
        "01.0010|Oberboden abtragen|1250 m²|2.40/1",
        "02.0010|Baustelle einrichten|1 psch|4500.00/1",
    ],
    "BORDEREAU": [
        "1|Ramette A4 80 g|1200 carton|18.90/1",
        "2|Enveloppe C5|75 boîte|12.5/1",
        "3|Toner noir|40 U|None/1",
    ],
    "PRESUPUESTO": ["E01|Cemento gris 25 kg|300 saco|4.75/1", "E02|Arena lavada|7 t|14.2857/1"],
    "BID_TAB": ["1|Total station survey|2 day|650/1", "2|Culvert 600 mm|48 m|120/1"],
    "PRINTED_BILL": [
        "A|Topsoil|120 m2|3.50/1",
        "B|Trenches|45 m3|18.00/1",
        "A-2|Strip footings|30 m3|140.00/1",
        "B-2|Testing|1 Item|500.00/1",
    ],
    "FILTERED": ["1|Flour|12000 kg|0.62/1", "2|Yeast|60 EA|4.4/1"],
}


def read(data, currency="EUR", **options):
    data = data.encode() if isinstance(data, str) else data
    return read_buyer_sheet(data, currency, SheetOptions(**options))


def lines(reading):
    assert reading.faults == []
    return [
        f"{lot.id}|{lot.title}|{lot.quantity} {lot.unit}|{lot.baseline_price}/{lot.price_basis}"
        for lot in reading.lots.values()
    ]


def faults(reading):
    return {error.field: error.message for _, error in reading.faults}


def warned(reading, words):
    return [each.rows for each in reading.warnings if words in each.message]


@pytest.mark.parametrize("name", EXPECTED)
def test_an_export_or_a_bill_gives_the_lines_that_a_person_reads_in_it(name):
    assert (
        lines(read(getattr(sheets, name), "USD" if name == "ORACLE" else "EUR")) == EXPECTED[name]
    )


@pytest.mark.parametrize("name", ["apron-80-lines", "eleven-bidders", "runway-28-lines"])
def test_a_real_tender_has_its_estimates_as_baselines(name):
    path = Path(__file__).parents[3] / "shared" / "tenders" / f"{name}.csv"
    require(path.exists(), "../shared/tenders")
    rows = csv.DictReader(io.StringIO(path.read_text()))
    lots = read(path.read_bytes(), "USD").lots.values()
    assert [(lot.id, lot.quantity, lot.unit, lot.baseline_price) for lot in lots] == [
        (row["line"], Decimal(row["quantity"]), row["unit"], Decimal(row["estimate"]))
        for row in rows
    ]


def test_every_filled_row_is_a_header_a_lot_a_fault_or_listed():
    chance = random.Random(11)
    cells = [
        "",
        "",
        "",
        "1",
        "1.1",
        "A",
        "Total",
        "PART B",
        "Pipe",
        "see above.",
        "12",
        "3,5",
        "m",
        "RO",
    ]
    for _ in range(150):
        rows = [[chance.choice(cells) for _ in range(6)] for _ in range(8)]
        rows.insert(0, ["1", "Pipe", "4", "m", "2", "8"])
        text = "\n".join(map(";".join, [["Pos", "Kurztext", "Menge", "ME", "EP", "GP"], *rows]))
        reading = read(text)
        listed = [row for each in reading.rows for row in range(each.row, each.last_row + 1)]
        told = [*reading.lots, *listed, *{row for row, _ in reading.faults}]
        assert sorted(told) == [n for n, row in enumerate(rows, 2) if any(row)], text


def test_headings_nest_and_long_texts_join_their_line():
    bill = [lot.description for lot in read(sheets.PRINTED_BILL).lots.values()]
    assert bill == ["SUBSTRUCTURE > Excavation"] * 2 + ["SUBSTRUCTURE > Concrete"] * 2
    first, second = read(sheets.LEISTUNGSVERZEICHNIS).lots.values()
    assert first.description == "Erdarbeiten\nseitlich lagern, Dicke bis 30 cm"
    assert second.description == "Baustelle"


def test_page_furniture_and_a_second_table_are_listed():
    kinds = {each.row: each.kind for each in read(sheets.PRINTED_BILL).rows}
    assert [kinds[row] for row in (7, 8, 9, 10, 14, 16)] == [
        *("total", "remark", "remark", "repeated_header", "total", "other_table")
    ]
    assert lines(read(sheets.PRINTED_BILL, header_row=16, columns={"A": "title"})) == [
        "1|Acme|5 m3|150/1"
    ]


def test_codes_categories_dates_and_small_prices_are_carried():
    bolt, *_ = read(sheets.SAP).lots.values()
    assert (bolt.item_code, bolt.category, bolt.delivery_date) == (
        "300112",
        "FAST",
        date(2027, 3, 15),
    )
    assert [lot.price_decimals for lot in read(sheets.DYNAMICS).lots.values()] == [None, 4]


def test_hidden_things_and_notes_are_left_out_and_listed():
    reading = read(sheets.FILTERED)
    assert [(each.row, each.last_row, each.count) for each in reading.rows] == [(3, 4, 2)]
    assert warned(reading, "hidden rows")
    assert [each.status for each in reading.worksheets] == ["read", "has_table", "hidden"]
    assert [each.column for each in reading.columns if each.role == "ignore" and each.note] == [
        "C",
        "E",
    ]
    assert "Incumbent" not in repr(reading.lots)
    assert len(read(sheets.FILTERED, hidden_rows="read").lots) == 4
    assert lines(read(sheets.FILTERED, worksheet="Packaging")) == ["1|Paper bags|50000 EA|21/1000"]


@pytest.mark.parametrize(
    ("headers", "cells", "baseline"),
    [
        ("Unit price;Total", "2;400", "2/1"),
        ("Total price", "400", "2.00/1"),
        ("Budget", "400", "2.00/1"),
        ("Cost per year", "400", "2.00/1"),
        ("Price per 100", "2", "2/100"),
        ("Preis je 1.000 kg", "2", "2/1000"),
        ("€/kg", "2", "2/1"),
        ("Price/Unit", "2", "2/1"),
        ("price_unit", "2", "2/1"),
        ("Price", "2.50 EUR/100", "2.50/100"),
        ("Price;Per", "2;C", "2/100"),
        ("Price;Amount", "2;4", "2/100"),
        ("Price 2025;Price 2026", "3;2", "2/1"),
        ("Previous price;Current price", "3;2", "2/1"),
        ("Price incl. VAT;Price excl. VAT", "3;2", "2/1"),
        ("List price;Last price", "3;2", "2/1"),
        ("Price per pallet", "2", "None/1"),
        ("Price (cents)", "2", "None/1"),
        ("Total (k€)", "2", "None/1"),
        ("Price", "0", "None/1"),
    ],
)
def test_the_baseline_is_the_price_of_the_units_that_it_is_stated_for(headers, cells, baseline):
    reading = read(f"Item;Qty;Unit;{headers}\nFlour;200;kg;{cells}\n")
    assert lines(reading) == [f"1|Flour|200 kg|{baseline}"]


def test_a_total_that_contradicts_its_price_is_flagged():
    assert warned(read("Item,Qty,Price,Total\nFlour,200,2,360\n"), "not the row's total") == [[2]]


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("Item,Qty,Price\nFlour,2,$5\n", "C2"),
        ("Item,Qty,Price (USD)\nFlour,2,5\n", "C2"),
        ("Item,Qty,Total USD\nFlour,2,5\n", "C2"),
        ("Item,Qty,Price,Currency\nFlour,2,5,USD\n", "D2"),
    ],
)
def test_a_price_in_another_currency_is_refused(text, cell):
    assert "EUR" in faults(read(text))[cell]
    assert read(text, "USD").faults == []


def test_what_could_mean_two_things_is_refused_until_an_option_settles_it():
    text = 'Item,Qty,Need by\nFlour,"5,600",01/02/2027\n'
    assert list(faults(read(text))) == ["B2", "C2"]
    [lot] = read(text, decimal_mark="point", date_order="month_first").lots.values()
    assert (lot.quantity, lot.delivery_date) == (5600, date(2027, 1, 2))


def test_an_unquoted_comma_does_not_shift_a_row_unnoticed():
    assert "more cells" in faults(read("Item,Qty,Price\nFlour,2,12,5\nSalt,1,3\n"))["B2"]


def test_an_item_without_a_quantity_is_not_mistaken_for_a_heading():
    assert list(faults(read("Item,Qty,Unit\nGloves,2,box\nGlasses,,\nBoots,3,pair\n"))) == ["B3"]
    text = "No,Item,Qty\n1,GLOVES,2\n2,GLASSES,\n3,BOOTS,3\n"
    assert list(faults(read(text))) == ["C3"]
    assert [lot.title for lot in read(text, skip_rows=[3]).lots.values()] == ["GLOVES", "BOOTS"]


def test_a_repeated_line_of_an_export_is_kept_and_flagged():
    reading = read("Item,Qty\nGloves,2\nBoots,3\nGloves,2\n")
    assert (len(reading.lots), warned(reading, "repeats row 2")) == (3, [[4]])


def test_unknown_headers_are_read_once_the_buyer_has_named_them():
    assert "Aantal" in faults(read(sheets.UNKNOWN_LANGUAGE))["A1"]
    assert "quantity" in faults(read("Item;Aantal\nGloves;200\n"))["A1"]
    roles = {"A": "title", "B": "quantity", "C": "unit", "D": "baseline_price"}
    expected = ["1|Handschoenen|200 doos|6.40/1"]
    assert lines(read(sheets.UNKNOWN_LANGUAGE, columns=roles)) == expected
    assert lines(read(sheets.UNKNOWN_LANGUAGE.partition(b"\n")[2], columns=roles)) == expected


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"worksheet": "Old"}, "worksheet"),
        ({"header_row": 99}, "header_row"),
        ({"columns": {"Z": "unit"}}, "columns.Z"),
        ({"columns": {"A": "unit", "B": "unit"}}, "columns.B"),
    ],
)
def test_a_correction_that_does_not_fit_the_file_is_refused(options, field):
    with pytest.raises(Refusal) as caught:
        read(sheets.FILTERED, **options)
    assert [error.field for error in caught.value.errors] == [field]


def test_more_lines_than_an_rfq_holds_are_refused():
    text = "Item,Qty\n" + "".join(f"Part {n},1\n" for n in range(501))
    assert "limit is 500" in faults(read(text))[""]


@pytest.mark.parametrize(
    "text",
    [
        "Item,Item,Est.,,Unit,Total\nNo.,Description,Qty,Unit,Price,Price\n1,Sand,5,t,10,50",
        "No,Description,Qty,Unit,Price,\n,,,,Unit,Total\n1,Sand,5,t,10,50",
        "No,Description,Qty,Unit,Rate,Amount\n1,2,3,4,5,6\n1,Sand,5,t,10,50",
        "No,Description,Qty,Unit,Rate,Amount\n(a),(b),(c),(d),(e),(f) = c x e\n1,Sand,5,t,10,50",
        "Pos;Bezeichnung;Menge;Einheit;Preis\nItem;Description;Qty;Unit;Price\n1;Sand;5;t;10",
        "Reference,R1\nItem,Qty (t),Price\nSand,5,10\n\nPrepared by:,Purchasing",
        "Item,Last order qty,Qty 2026,Qty 2027,Unit,Price\nSand,1,2,5,t,10",
        "Product,Amount,Unit,Price\nSand,5,t,10",
        "Lot,Level,Description,Qty,Unit,Baseline\n1,Basement,Sand,5,t,10",
    ],
)
def test_a_header_laid_out_another_way_gives_the_same_line(text):
    assert lines(read(text)) == ["1|Sand|5 t|10/1"]


def test_an_amount_that_could_be_money_or_a_quantity_is_asked_about():
    assert 'B ("Amount")' in faults(read("Service,Amount\nAudit,20000\n"))["A1"]


def test_a_currency_that_the_title_block_states_counts_for_every_price():
    reading = read("All prices are in USD\nItem,Qty,Price\nSand,5,10\n")
    assert (list(faults(reading)), reading.currency, reading.title) == (["C3"], "USD", None)


def test_subtotals_with_a_quantity_and_priced_chapters_are_not_lines():
    pivot = "Item,Qty,Price\nApples,4,2\nPears,5,3\nFruit Total,9,\nKale,2,1\nGrand Total,11,\n"
    assert [lot.title for lot in read(pivot).lots.values()] == ["Apples", "Pears", "Kale"]
    chapters = "Código;Resumen;Cantidad;Ud;Precio\n01;Derribos;1;;500\n01.01;Muro;10;m2;50\n"
    assert lines(read(chapters)) == ["01.01|Muro|10 m2|50/1"]


def test_a_heading_that_is_left_out_still_ends_the_one_before_it():
    text = "Item,Qty\nFruit,\nApples,4\nVegetables,\nKale,2\n"
    assert [lot.description for lot in read(text).lots.values()] == ["Fruit", "Vegetables"]
    assert [lot.description for lot in read(text, skip_rows=[4]).lots.values()] == ["Fruit", None]


def test_a_ditto_mark_stands_for_the_line_above():
    _, lot = read("Item;Qty;Unit\nCopper pipe 10 mm;4;m\nDitto, 12 mm;5;do.\n").lots.values()
    assert (lot.unit, lot.description) == ("m", "This refers to: Copper pipe 10 mm")


@pytest.mark.parametrize(
    "data", [(sheets.LOTS / "formatted.xls").read_bytes(), sheets.ODS], ids=["xls", "ods"]
)
def test_xls_and_ods_keep_formats_merged_cells_and_what_is_hidden(data):
    reading = read(data)
    assert lines(reading) == ["6.10|Pipe|500 m|4.2/1", "6.20|Bend|500 m|9/1"]
    assert (reading.currency, reading.lots[2].delivery_date) == ("EUR", date(2027, 3, 15))
    assert [(each.row, each.kind) for each in reading.rows] == [(4, "hidden")]
    assert [each.status for each in reading.worksheets] == ["read", "hidden"]


def test_an_ods_file_that_repeats_a_cell_past_the_limit_is_refused():
    with pytest.raises(Refusal, match="The limit is"):
        read(
            sheets.ods(
                '<t:table-row t:number-rows-repeated="1000000">'
                + sheets.text_cells("x")
                + "</t:table-row>"
            )
        )
