"""Files as spreadsheets save them, read through the cost sheet."""

import io
import zipfile
from datetime import date
from decimal import Decimal

import pytest
from click.testing import CliRunner
from openpyxl import Workbook

from attribid_cli.commands.bot import bot
from attribid_formats.sheets import read_cost_sheet
from attribid_schemas.problems import Refusal

CLEAN = "lot,attribute,level,cost\ncar,Größe,groß,12.50\ncar,Größe,007,1234.5\n"
COSTS = {"car": {"Größe": {"groß": Decimal("12.50"), "007": Decimal("1234.5")}}}


def faults(data):
    with pytest.raises(Refusal) as caught:
        read_cost_sheet(data.encode() if isinstance(data, str) else data)
    return {error.field: error.message for error in caught.value.errors}


def workbook(*rows, formats=()):
    book, file = Workbook(), io.BytesIO()
    book.active.title = "Costs"
    for row in [("lot", "attribute", "level", "cost"), *rows]:
        book.active.append(row)
    for cell, style in formats:
        book.active[cell].number_format = style
    book.save(file)
    return file.getvalue()


def archive(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for name, content in parts.items():
            packed.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").replace("\n", "\r\n"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Our costs; 2027, final\n\n" + CLEAN.replace("\n", "\n,,,\n"),
        CLEAN.replace("lot,attribute,level,cost", 'LOT, Attribute ,"Level" ,COST'),
        CLEAN.replace("car,Größe,007", ',,="007"') + "Total,,,1247\n",
    ],
)
def test_a_file_saved_another_way_reads_like_the_clean_one(text, encoding):
    assert read_cost_sheet(text.encode(encoding)).costs == COSTS


def test_other_numbers_settle_a_decimal_mark_only_if_they_agree():
    costs = read_cost_sheet(b"lot;cost\na;1.234\nb;12,5\n").costs
    assert costs["a"] == {"item": {"as specified": 1234}}
    assert "1234 or 1.234" in faults("lot;cost\na;1.234\nb;12\n")["B2"]
    assert list(faults("lot;cost\na;1.234\nb;12,5\nc;1.5\n")) == ["B2"]


def test_an_unquoted_decimal_comma_is_not_read_as_the_whole_part():
    assert "split by a comma" in faults("lot,cost,notes\na,12,5,\nb,7,\n")["B2"]


def test_a_float_becomes_the_decimal_that_was_typed():
    data = workbook(["a", "x", 7, 0.1 + 0.2], ["a", "x", "y", 1.234], formats=[("C2", "000")])
    levels = {"007": Decimal("0.3"), "y": Decimal("1.234")}
    assert read_cost_sheet(data).costs == {"a": {"x": levels}}


def test_cells_that_a_spreadsheet_spoilt_are_refused_together():
    rows = [("p", "=1+1"), (date(2027, 1, 2), 5), ("q", "#DIV/0!"), ("r", 0.5), ("s", -1)]
    found = faults(workbook(*(["a", "x", *row] for row in rows), formats=[("D5", "0%")]))
    causes = {"D2": "formula", "C3": "date", "D4": "#DIV/0!", "D5": "50%", "D6": "negative"}
    assert list(found) == [f"Costs!{cell}" for cell in causes]
    assert all(cause in found[f"Costs!{cell}"] for cell, cause in causes.items())


def test_a_formula_is_read_by_its_saved_result():
    with zipfile.ZipFile(io.BytesIO(workbook(["a", "x", "y", "=1+1"]))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b"<v></v>", b"<v>2</v>").replace(b"<v/>", b"<v>2</v>")
    assert read_cost_sheet(archive(parts)).costs == {"a": {"x": {"y": 2}}}


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "empty"),
        (lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", ".xls"),
        (lambda: b"%PDF-1.7", "PDF"),
        (lambda: b"<html><table>", "web page"),
        (lambda: b'lot,cost\n"a,1\nb,2\n', "quotation mark"),
        (lambda: "lot,cost\n納期,1\n".encode("shift_jis"), "encoding"),
        (lambda: workbook()[:-40], "damaged"),
        (lambda: archive({"content.xml": ""}), "not xlsx"),
        (lambda: archive({"xl/workbook.xml": bytes(65 << 20)}), "64 MiB"),
        (lambda: archive({"xl/workbook.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a/>'}), "entities"),
        (lambda: b"x" * (17 << 20), "16 MiB"),
    ],
)
def test_a_file_that_is_no_usable_sheet_is_refused_by_its_cause(make, cause):
    assert cause in faults(make())[""]


def test_marks_on_costs_give_the_currency_and_must_agree():
    assert read_cost_sheet("lot,cost\na,€ 5\n".encode()).currency == "EUR"
    assert read_cost_sheet(b"lot,cost (CAD)\na,$5\n").currency == "CAD"
    formatted = workbook(["a", "x", "y", 5], formats=[("D2", "#,##0.00 [$€-407]")])
    assert read_cost_sheet(formatted).currency == "EUR"
    assert "unlike B2" in faults("lot,cost\na,€ 5\nb,5 USD\n")["B3"]
    assert "several currencies" in faults("lot,cost\na,$5\n")["B2"]


def test_bundles_have_costs_and_a_blank_cost_is_not_supplied():
    [only] = read_cost_sheet(b"lot,bundle,cost\na,x: 1; y: 2,5\na,x: 2,\n").costs["a"]
    assert (only.levels, only.cost) == ({"x": "1", "y": "2"}, 5)


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"lot,cost\na,-1\n", "B2"),
        (workbook(["a", "x", "y", -1]), "Costs!D2"),
        ('{"a": {"x": {"y": -1}}}'.encode("utf-16"), "costs.a.x.y"),
    ],
    ids=["csv", "xlsx", "json"],
)
def test_the_bot_tells_its_cost_file_by_content(tmp_path, data, said):
    (tmp_path / "costs").write_bytes(data)
    result = CliRunner().invoke(bot, ["--costs", str(tmp_path / "costs"), "--key", "k"])
    assert result.exit_code == 1
    assert f"{said}: " in result.output
    assert "negative" in result.output


def test_a_lot_spelt_two_ways_is_not_read_as_two_lots():
    assert 'nearly "car" in A2' in faults(CLEAN + "Car,speed,fast,1\n")["A4"]


def test_a_bare_sum_is_not_taken_for_the_cost_of_the_lot_above():
    assert list(faults("lot,cost\na,5\nb,\n,5\n")) == ["A4"]
