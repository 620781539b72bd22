"""Text that is pasted into the console: cells into the table of lots, and lists of addresses."""

from functools import partial

from attribid_rfq.editor import clipboard, pasted_lists, pasting
from attribid_rfq.editor.outline import Outline
from attribid_rfq.suppliers.address_lists import read_address_list
from attribid_schemas.problems import Refusal
from tests.fuzz.mutations import Mutator
from tests.fuzz.sheets import csv_seeds
from tests.fuzz.targets import Target


def cells(column, decimal_mark, data):
    block = clipboard.read_block(data.decode(errors="replace"))
    assert len({len(row) for row in block}) == 1, "the rows differ in width"
    target = pasting.Target([Outline()], 0, column, "EUR", decimal_mark)
    if pasted_lists.has_headers(block):
        pasted = pasted_lists.add_items(block, target, "clock")
    else:
        pasted = pasting.fill_cells(block, target)
    assert pasted.first + pasted.count == len(target.lots), "the account differs from the table"
    # The cells only go back into the form, which checks them when it is saved.
    return pasted.count


def seeds():
    for reader, data in csv_seeds():
        if reader == "items":
            yield "cells", data.replace(b";" if b";" in data else b",", b"\t")
    yield "cells", b'Gloves\t200\tbox\t6.40\n"Two\nlines"\t1,200\t27" rolls\t3\nTotal\t\t\t9\n'
    yield "later cells", "Qty\tUnit\tPrice (EUR)\n1.200\tkg\t6,40 €\n5\tEA\t1.234\n".encode()
    yield "addresses", b'"Ash, Ltd" <a@ash.example>; b@birch.example\nCedar\tc@cedar.example\n'
    yield "addresses", "Müller (Sales) <mailto:m@müller.example>, d@d.example (Dee)\n".encode()


READERS = {
    "cells": partial(cells, 0, None),
    "later cells": partial(cells, 1, ","),
    "addresses": lambda data: read_address_list(data.decode(errors="replace")),
}
PASTED = Target(READERS, seeds, Mutator.table, Refusal)
