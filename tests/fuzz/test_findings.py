"""What fuzzing has found, each as a small case that needs no atheris."""

import io
import struct

import pytest
from xlrd.compdoc import CompDoc

from attribid_formats.numbers import AmbiguousNumber, read_number
from attribid_formats.sheets import read_buyer_sheet, read_lots
from attribid_formats.sheets.compound_files import workbook_stream
from attribid_formats.sheets.table_frame import LISTED_FAULTS
from attribid_schemas.problems import Refusal
from tests.formats.samples.buyer_sheets import LOTS, ods, text_cells

# If one of the loops is back, it should not have minutes in which to fill the memory.
pytestmark = pytest.mark.timeout(20)

XLS = (LOTS / "formatted.xls").read_bytes()
#: Its workbook is so small that it is kept in short sectors.
SMALL_XLS = (LOTS.parent / "bids" / "old-format.xls").read_bytes()
END, FREE = -2, -1


def refusal(data):
    with pytest.raises(Refusal) as caught:
        read_lots(data, "EUR")
    return caught.value


def integers(*numbers):
    return struct.pack(f"<{len(numbers)}i", *numbers)


def entry(name, kind, left=FREE, right=FREE, child=FREE, start=END, size=0):
    encoded = f"{name}\0".encode("utf-16-le")
    return struct.pack(
        "<64sHBxiii36xiI4x", encoded, len(encoded), kind, left, right, child, start, size
    )


def compound_file(stream, others=()):
    """The stream, a directory in which ``others`` hang below it, and the tables, in that order."""
    root = entry("Root Entry", 5, child=1)
    book = entry("Workbook", 2, left=2 if others else FREE, start=0, size=len(stream))
    body, links = b"", []
    for part in (stream, b"".join([root, book, *others])):
        first, count = len(links), -(-len(part) // 512)
        body += part.ljust(count * 512, b"\0")
        links += [*range(first + 1, first + count), END]
    places = list(range(len(links), len(links) + len(links) // 127 + 2))
    body += integers(*links).ljust(len(places) * 512, b"\xff")
    further = places[109:]
    counts = len(places), first, 0, 4096, END, 0, places[-1] + 1 if further else END, bool(further)
    header = XLS[:44] + integers(*counts, *places[:109])
    return (
        header.ljust(512, b"\xff") + body + integers(*further).ljust(508, b"\xff") + integers(END)
    )


def test_an_xls_file_with_a_circular_chain_of_short_sectors_is_refused():
    table = 512 * (struct.unpack_from("<i", SMALL_XLS, 60)[0] + 1)
    assert SMALL_XLS[table : table + 8] == integers(1, 2)
    assert "damaged" in refusal(SMALL_XLS[:table] + integers(1, 0) + SMALL_XLS[table + 8 :]).detail


def test_an_xls_file_with_countless_paths_through_its_directory_is_read():
    forks = [entry(f"s{n}", 2, left=n + 1, right=n + 1) for n in range(2, 60)]
    data = compound_file(workbook_stream(XLS), [*forks, entry("last", 2)])
    read, sound = (read_buyer_sheet(each, "EUR").lots for each in (data, XLS))
    assert read == sound != {}


def test_an_xls_file_within_an_xls_file_is_refused():
    assert "damaged" in refusal(compound_file(XLS)).detail


@pytest.mark.parametrize("name", ["short sectors", "sectors", "over 109 sectors of table"])
def test_the_workbook_of_a_sound_xls_file_is_the_one_that_xlrd_finds(name):
    files = {"short sectors": SMALL_XLS, "sectors": XLS}
    data = files.get(name) or compound_file(b"\x09" + bytes(range(251)) * 30_000)
    assert workbook_stream(data) == CompDoc(data, io.StringIO()).get_named_stream("Workbook")


@pytest.mark.parametrize(("rows", "columns"), [(65_536, 1), (1, 249_000), (200, 200)])
def test_a_small_ods_file_cannot_stand_for_a_huge_one(rows, columns):
    cell = text_cells("x").replace(" o:", f' t:number-columns-repeated="{columns}" o:')
    data = ods(f'<t:table-row t:number-rows-repeated="{rows}">{cell}</t:table-row>')
    assert "20,000 cells that only repeat" in refusal(data).detail


def test_only_the_first_cells_under_no_header_become_faults():
    found = refusal(b"lot;title;qty;value\n1;Gloves;5;7" + b";x" * 20_000)
    assert found.detail.startswith("E2: is under no header")
    assert found.detail.endswith(f"(and {LISTED_FAULTS - 1} more)")


def test_a_leading_zero_does_not_settle_what_a_separator_means():
    with pytest.raises(AmbiguousNumber):
        read_number("01,234")
    assert read_number("01,234", decimal_mark=".") == 1234
