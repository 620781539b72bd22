"""Recognising the headers of a supplier list in English, German, French and Spanish."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from attribid_formats.sheets.grid import Line
from attribid_formats.sheets.totals import plain_words
from attribid_schemas.supplier_sheets import SupplierColumnRole

#: Each word that a header may contain, by its meaning. A header with any other word is not used,
#: so that the addresses under "Buyer email" or "Invoice email" do not get links to bid.
_MEANINGS = {
    "supplier": "supplier suppliers vendor vendors bidder creditor lieferant lieferanten kreditor "
    "bieter fournisseur fournisseurs proveedor proveedores acreedor",
    "company": "company organisation organization business firm firma unternehmen societe "
    "entreprise raison empresa razon compania",
    "name": "name names nom nombre bezeichnung denomination",
    "first": "first given vorname prenom",
    "last": "last family surname nachname apellido apellidos",
    "contact": "contact contacts person rep representative kontakt kontakte ansprechpartner "
    "ansprechpartnerin kontaktperson interlocuteur personne contacto contactos persona",
    "email": "email emails mail mails emailadresse mailadresse courriel courriels mel electronique "
    "correo correos",
    "id": "id code account key konto codigo cuenta compte",
    "number": "no n nr num number nummer numero",
    "": "of the s e address addresses adresse adressen adresses direccion electronico electronicos "
    "de du la del des l d in main primary secondary second other additional alternative alternate "
    "cc sales quote quotes rfq work legal full display social sociale principal principale "
    "secundario commercial comercial ventas vertrieb weitere optional required",
}
_WORDS = {word: meaning for meaning, words in _MEANINGS.items() for word in words.split()}
_GERMAN_COMPOUND = re.compile(r"\b(lieferant|kreditor|firm)(?:en)?(name|nummer|nr)\b")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Za-z])(?=[0-9])")
_CODE = re.compile(r"\S*[0-9]\S*")


@dataclass
class Column:
    """One column of the table."""

    index: int
    header: str
    role: SupplierColumnRole
    #: Pairs "Contact 2" with "Email 2".
    number: int = 1
    is_first_name: bool = False


def likeness(line: Line) -> int:
    """How much a row looks like the header: the number of different known headers in it."""
    return len({_meaning(cell.text)[0] for cell in line.cells.values()} - {frozenset()})


def read_columns(header: Line, rows: Sequence[Line]) -> list[Column]:
    """The role of each column that has a header."""
    found = {index: _meaning(cell.text) for index, cell in sorted(header.cells.items())}

    def having(*choices: set[str]) -> list[int]:
        return [n for words in choices for n in found if found[n] == (frozenset(words), 1)]

    names = having({"supplier", "name"}, {"company", "name"}, {"company"}, {"supplier", "company"})
    ids = [
        n
        for owner in ({"supplier"}, {"company"}, set())
        for n in having(*(owner | w for w in ({"id"}, {"number"}, {"id", "number"})))
        if found[n][0] != {"number"}  # "No." alone usually counts the rows.
    ]
    for index in having({"supplier"}):
        # In SAP's exports, the column "Vendor" holds the number, and "Name" the name.
        texts = [row.cells[index].text for row in rows if index in row.cells]
        is_code = all(_CODE.fullmatch(text) for text in texts if text != header.cells[index].text)
        if is_code and (names or having({"name"})):
            ids.append(index)
        else:
            names.append(index)
    has_company = bool(names)
    names += having({"name"})
    columns = []
    for index, (words, number) in found.items():
        role: SupplierColumnRole = "ignore"
        if index in names[:1]:
            role = "name"
        elif index in ids[:1]:
            role = "id"
        elif "email" in words and words <= {"email", "supplier", "company", "contact"}:
            role = "email"
        elif _is_person(words) or (has_company and index in having({"name"})):
            role = "contact"
        columns.append(Column(index, header.cells[index].text, role, number, "first" in words))
    return columns


def _is_person(words: frozenset[str]) -> bool:
    person = {"contact", "first", "last"}
    return (
        bool(words & person)
        and words <= person | {"name", "supplier"}
        and words != {"last", "contact"}
    )


def _meaning(header: str) -> tuple[frozenset[str], int]:
    """The meanings of a header's words, and its number. No meanings if a word is unknown."""
    text = _CAMEL_CASE.sub(" ", header[:100]).replace("#", " no ")
    words = _GERMAN_COMPOUND.sub(r"\1 \2", plain_words(text)).split()
    numbers = [word for word in words if re.fullmatch("[0-9]{1,2}", word)]
    meanings = {_WORDS.get(word) for word in words if word not in numbers}
    if None in meanings or "@" in header:
        return frozenset(), 1
    return frozenset(each for each in meanings if each), int(numbers[0]) if numbers else 1
