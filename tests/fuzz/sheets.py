"""The readers of lots, bids, costs, suppliers and bid comparisons, in each form of file."""

import csv
import io
import re
from decimal import Decimal
from functools import partial
from pathlib import Path
from xml.sax.saxutils import escape

from openpyxl import load_workbook

from attribid_formats import sheets
from attribid_formats.sheets.comparisons.reading import read_comparison
from attribid_formats.sheets.costs import blank_cost_sheet
from attribid_formats.sheets.lot_writing import example_list
from attribid_formats.sheets.suppliers.reading import read_supplier_sheet
from attribid_lab.scenarios import shipped
from attribid_schemas import Scenario
from attribid_schemas.problems import Refusal
from attribid_schemas.sheets import SheetOptions
from attribid_schemas.volume_terms import VolumeTerms
from tests.formats import test_sheet_bids, test_sheet_clock_bids, test_sheet_comparisons
from tests.formats.samples import buyer_sheets
from tests.fuzz.mutations import Mutator, packed, unpacked
from tests.fuzz.targets import Target

SAMPLES = Path(buyer_sheets.__file__).parent
#: The lots that a supplier may be answering, by the name of the reader.
POSITIONS = {
    "quotes": test_sheet_clock_bids.both(),
    "split quotes": test_sheet_clock_bids.both(split=True),
    "price round": test_sheet_clock_bids.both(quoted=True),
    "sealed bids": test_sheet_clock_bids.sealed(),
    "paper bids": [test_sheet_bids.running(each, each)[2] for each in ("additive", "bundle")],
}
TERMS = {
    "capacity": "220",
    "rebates": [{"from_spend": "900", "percent": "2"}],
    "lots": {"1": {"minimum": "20", "tiers": [{"from": "100", "price": "4.50"}]}},
}


def lots(data):
    read = sheets.read_lots(data, "EUR")
    try:
        again = sheets.read_lots(sheets.write_lots(read, "csv"), "EUR")
    except Refusal as refusal:
        raise AssertionError(f"the lots are refused once written: {refusal}") from None
    assert again == read, "the lots change when they are written and read again"
    return read


def items(data, **options):
    reading = sheets.read_buyer_sheet(data, "EUR", SheetOptions(**options))
    reading.require_no_faults()
    ids = [lot.id for lot in reading.lots.values()]
    assert len(set(ids)) == len(ids) > 0, "a sheet without faults has no lots, or one id twice"
    return reading


def bids(positions, data):
    sheet = sheets.read_filled_sheet(data, positions, rfq="rfq_a")
    answered = [each.lot for each in sheet.bids]
    assert len(set(answered)) == len(answered), "a lot is answered twice"
    assert set(answered) <= {each.id for each in positions}, "an unknown lot is answered"
    return sheet


READERS = {
    "lots": lots,
    "items": items,
    "corrected items": partial(items, decimal_mark="comma", hidden_rows="read", skip_rows=[3]),
    "costs": sheets.read_cost_sheet,
    "suppliers": lambda data: read_supplier_sheet(data).suppliers,
    "comparison": read_comparison,
    **{name: partial(bids, positions) for name, positions in POSITIONS.items()},
}


def written(form):
    """What our own writers make, filled in as a user would."""
    car = Scenario.model_validate_json(shipped()["paper-car"].read_text()).rfq.lots[0]
    listed = {"id": "listed", "mechanism": "bundle", "quantity": Decimal(3), "title": "A car"}
    for data in (
        sheets.blank_lots(form),
        sheets.write_lots([car, car.model_copy(update=listed)], form),
    ):
        yield from (("lots", data), ("items", data))
    yield "items", example_list(form)
    for name, positions in POSITIONS.items():
        terms = VolumeTerms.model_validate(TERMS) if name == "split quotes" else None
        data = sheets.write_bid_sheet(positions, form, rfq="rfq_a", volume_terms=terms)
        yield name, _filled(data, form, "price", "stay" if name == "price round" else "5")
    for position in POSITIONS["paper bids"]:
        yield "costs", _filled(blank_cost_sheet(position, form), form, "cost", "5")


def _filled(data, form, column, text):
    if form == "xlsx":
        book = load_workbook(io.BytesIO(data))
        for cell in next(each for each in book.active.columns if each[0].value == column)[1:]:
            cell.value = int(text) if text.isdigit() else text
        book.save(file := io.BytesIO())
        return file.getvalue()
    header, *rows = _rows(data)
    for row in rows[: next((n for n, row in enumerate(rows) if not any(row)), len(rows))]:
        row[header.index(column)] = text
    csv.writer(file := io.StringIO()).writerows([header, *rows])
    return file.getvalue().encode()


def _rows(data):
    text = data.decode("utf-8-sig", "replace")
    return list(csv.reader(io.StringIO(text, newline=""), delimiter=max(",;\t", key=text.count)))


def _stored(suffix):
    for folder, readers in (("lots", ["lots", "items"]), ("bids", ["sealed bids"])):
        for path in sorted((SAMPLES / folder).glob(f"*.{suffix}")):
            yield from ((reader, path.read_bytes()) for reader in readers)


def _lists(*, are_zipped):
    for name, data in vars(buyer_sheets).items():
        if name.isupper() and isinstance(data, bytes) and data.startswith(b"PK") == are_zipped:
            yield from (("items", data), ("corrected items", data))


def csv_seeds():
    yield from (*written("csv"), *_stored("csv"), *_lists(are_zipped=False))
    yield "suppliers", (SAMPLES / "suppliers.csv").read_bytes()
    yield "suppliers", b"id,name,email,category,peppol id\nv1,Ash,a@ash.example,tools,0088:73\n"
    yield "costs", b"lot,cost,capacity,markup,currency\n1,5.10,100,10%,EUR\n2,3,,10%,EUR\n"
    yield from (("comparison", each.encode()) for each in test_sheet_comparisons.LAYOUTS.values())


def xlsx_seeds():
    for reader, data in (*written("xlsx"), *_stored("xlsx"), *_lists(are_zipped=True)):
        if "mimetype" not in (parts := unpacked(data)):
            yield reader, packed(parts)


def ods_seeds():
    """We write no ODS, so the rows of the CSV seeds are put into it."""
    yield from ((reader, packed(unpacked(data))) for reader, data in _stored("ods"))
    yield "corrected items", buyer_sheets.ODS
    for reader, data in csv_seeds():
        rows = ("".join(map(_ods_cell, row)) for row in _rows(data) if "\0" not in "".join(row))
        marked = '<t:table-row t:number-rows-repeated="1">{}</t:table-row>'
        yield reader, buyer_sheets.ods("".join(map(marked.format, rows)))


def _ods_cell(text):
    is_number = re.fullmatch(r"[0-9]+(\.[0-9]+)?", text)
    kind = f'"float" o:value="{text}" t:number-columns-repeated="1"' if is_number else '"string"'
    return f"<t:table-cell o:value-type={kind}><x:p>{escape(text)}</x:p></t:table-cell>"


CSV = Target(READERS, csv_seeds, Mutator.table, Refusal)
XLSX = Target(READERS, xlsx_seeds, Mutator.archive, Refusal)
ODS = Target(READERS, ods_seeds, Mutator.archive, Refusal)
XLS = Target(READERS, partial(_stored, "xls"), Mutator.in_place, Refusal)
