"""Reading a list of suppliers."""

import io
from pathlib import Path

import openpyxl
import pytest

from attribid_formats.sheets.suppliers.reading import read_supplier_sheet
from attribid_schemas import Refusal
from attribid_schemas.addresses import write_address


def read(text):
    sheet = read_supplier_sheet(text.encode() if isinstance(text, str) else text)
    found = [(s.id, s.name, "; ".join(map(write_address, s.contacts))) for s in sheet.suppliers]
    return found, " ".join(each.message for each in sheet.table.account.warnings())


def test_a_cell_may_hold_two_addresses_or_a_name_with_its_address():
    assert read((Path(__file__).parent / "samples" / "suppliers.csv").read_bytes()) == (
        [
            (None, "North Tools", "sales@north.example; quotes@north.example"),
            (None, "South Safety", "Pat Doe <pat@south.example>"),
        ],
        "",
    )


@pytest.mark.parametrize(
    "header",
    [
        "Vendor No.;Vendor Name;Contact person;E-mail address",
        "Vendor;Name 1;Contact;Email",
        "SupplierID;Company;Name;ContactEmail",
        "Lieferantennummer;Firma;Ansprechpartner;E-Mail-Adresse",
        "Kreditor-Nr.;Lieferant;Kontakt;E-Mail",
        "N° fournisseur;Raison sociale;Nom du contact;Adresse e-mail",
        "Código;Razón social;Persona de contacto;Correo electrónico",
    ],
)
def test_the_usual_headers_are_understood(header):
    assert read(f"{header}\n007;Acme;Pat Doe;p@x") == ([("007", "Acme", "Pat Doe <p@x>")], "")


@pytest.mark.parametrize(
    "text",
    [
        "Name,Contact 1,Email 1,Email 2,Contact 2\nAcme,Pat Doe,p@x,s@x,Sam",
        "Supplier,Last name,First name,Email\nAcme,Doe,Pat,p@x\nACME,,Sam,s@x",
        "Supplier,Contacts,Emails\nAcme,Pat Doe; Sam,p@x; s@x",
        'Supplier,Contacts\nAcme,"Pat Doe <p@x>\nSam <s@x>"',
    ],
)
def test_contacts_may_be_in_one_cell_or_in_several_columns_or_rows(text):
    assert read(text) == ([(None, "Acme", "Pat Doe <p@x>; Sam <s@x>")], "")


def test_whatever_is_not_read_is_reported():
    book, file = openpyxl.Workbook(), io.BytesIO()
    rows = [["Our suppliers"], ["Name", "Contact", "Email", "Buyer email"]]
    rows += [["Acme", "Pat", "p@x; s@x", "me@us"], ["Hidden", None, "h@x"], ["Total", 2]]
    rows += [["Exported today"]]
    for row in rows:
        book.active.append(row)
    book.active.row_dimensions[4].hidden = True
    book.copy_worksheet(book.active)
    book.save(file)
    found, warnings = read(file.getvalue())
    assert found == [(None, "Acme", "p@x; s@x")]
    reported = (
        "Our suppliers",
        "column D",
        "which name",
        "hidden",
        "a total",
        "Exported",
        "Sheet Copy",
    )
    assert [each for each in reported if each not in warnings] == []


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("Name,Email\nA,a.example\nB,b@x\n,c@x", ["B2", "A4"]),
        ("Name,Email\nA,a@x,b@x", ["C2"]),
        ("ID,Name,Email\n1,A,a@x\n1,B,b@x\n,A,c@x\n1.2E+11,D,d@x", ["B3", "A4", "A5"]),
        ("Acme,a@x\nBolt,b@x", ["A1"]),
        ("Name,Email\nA," + " ".join(f"{n}@x" for n in range(21)), ["A2"]),
        ("Name,Email\n", [""]),
        pytest.param("Name,Email\n" + "A,a@x\n" * 5001, [""], id="too long"),
    ],
)
def test_every_cell_with_an_error_is_named(text, cells):
    with pytest.raises(Refusal) as refused:
        read(text)
    assert [each.field for each in refused.value.errors] == cells
