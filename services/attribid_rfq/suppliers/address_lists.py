"""Reading a pasted list of suppliers, as a mail program or a spreadsheet writes it."""

import re
from collections.abc import Iterator

from attribid_schemas import limits
from attribid_schemas.problems import Refusal
from attribid_schemas.reading import validate
from attribid_schemas.suppliers import SupplierDetails

#: The field that a fault in the list is about.
FIELD = "addresses"
_MOST_CHARACTERS = 100_000
_SEPARATORS = re.compile(r"([\s<>,;\"()]+)")
_PUNCTUATION = ' <>,;:"'
_HOW = "write each supplier as Name <sales@example.com>, or as its address alone"


def read_address_list(text: str) -> list[SupplierDetails]:
    """The suppliers in the list. One without a name is named by its address."""
    if len(text) > _MOST_CHARACTERS:
        raise Refusal.at([FIELD], f"is too long; give at most {_MOST_CHARACTERS:,} characters")
    found = []
    for number, line in enumerate(text.splitlines(), start=1):
        for name, address in _read_line(number, line):
            try:
                found.append(validate(SupplierDetails, {"name": name or address, "email": address}))
            except Refusal as refusal:
                fault = refusal.errors[0]
                what = f'"{address[:60]}"' if fault.field == "email" else "the name"
                raise Refusal.at([FIELD], f"line {number}: {what} {fault.message}") from None
    if len(found) > limits.SUPPLIERS_PER_RFQ:
        message = f"has {len(found):,} suppliers; give at most {limits.SUPPLIERS_PER_RFQ}"
        raise Refusal.at([FIELD], message)
    return found


def _read_line(number: int, line: str) -> Iterator[tuple[str, str]]:
    """Each name and address. A name comes before its address, unless the line has only one."""
    pairs, words = [], ""
    for part in _SEPARATORS.split(line):
        if "@" in part:
            pairs.append((_name(words), part.removeprefix("mailto:")))
            words = ""
        else:
            words += part
    rest = _name(words)
    if rest and len(pairs) == 1 and not pairs[0][0]:
        pairs = [(rest, pairs[0][1])]
    elif rest:
        raise Refusal.at([FIELD], f'line {number}: "{rest[:60]}" has no mail address; {_HOW}')
    yield from pairs


def _name(words: str) -> str:
    name = " ".join(words.split()).strip(_PUNCTUATION).lstrip(")").rstrip("(").strip(_PUNCTUATION)
    return name[1:-1] if re.fullmatch(r"\([^()]*\)", name) else name
