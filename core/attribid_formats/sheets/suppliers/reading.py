"""Reading the suppliers and their contacts from the table's rows."""

import re
import unicodedata
from dataclasses import dataclass, field

from attribid_formats.sheets.grid import Line, letters
from attribid_formats.sheets.suppliers.columns import Column
from attribid_formats.sheets.suppliers.table import SupplierTable
from attribid_formats.sheets.totals import total_label
from attribid_schemas import limits
from attribid_schemas.addresses import merge_contacts, read_addresses
from attribid_schemas.base import Request
from attribid_schemas.problems import Refusal
from attribid_schemas.reading import validate
from attribid_schemas.suppliers import Contact, SupplierDetails, SupplierRequest

_NOTHING = re.compile(r"(?i)[-\u2013\u2014?]+|n/?a|none|null|keine|aucun|ninguno")
_ROUNDED_NUMBER = re.compile(r"[0-9][.,][0-9]+E\+[0-9]+")


@dataclass
class ListedSupplier:
    """One supplier of the sheet, which may take several rows."""

    id: str | None
    name: str
    #: Its first row, and the address of the cell that has its name.
    line: Line
    cell: str
    contacts: list[Contact] = field(default_factory=list)


@dataclass(frozen=True)
class SupplierSheet:
    """The suppliers in a file, and the table that they were read from."""

    suppliers: list[ListedSupplier]
    table: SupplierTable


def read_supplier_sheet(data: bytes) -> SupplierSheet:
    """Read a CSV, xlsx, xls or ods file. Refuses once, naming every cell that has an error."""
    table = SupplierTable(data)
    found: dict[tuple[bool, str], ListedSupplier] = {}
    for line in table.rows:
        if _is_left_out(table, line) or (listed := _read_row(table, line)) is None:
            continue
        first = found.setdefault((bool(listed.id), listed.id or name_key(listed.name)), listed)
        first.contacts = merge_contacts(first.contacts, listed.contacts)
        column = table.with_role("name")[0].index
        if name_key(first.name) != name_key(listed.name):
            message = f"differs from {first.cell}, which has the same vendor number; correct one"
            table.fault(line.number, column, message)
        if len(first.contacts) > limits.CONTACTS_PER_SUPPLIER:
            message = f"has over {limits.CONTACTS_PER_SUPPLIER} contacts; remove some"
            table.fault(first.line.number, column, message)
    numbered = {name_key(each.name): each for each in found.values() if each.id}
    for each in found.values():
        if not each.id and (other := numbered.get(name_key(each.name))):
            message = f"is missing, although {other.cell} has the same name and a number; add it"
            table.fault(each.line.number, table.with_role("id")[0].index, message)
    if not found:
        table.require_no_faults()
        raise Refusal.at([], "There is no supplier under the headers; add one on each row.")
    table.require_no_faults()
    return SupplierSheet(list(found.values()), table)


def name_key(name: str) -> str:
    """Equal for two names that differ only in case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _is_left_out(table: SupplierTable, line: Line) -> bool:
    texts = {index: cell.text for index, cell in line.cells.items()}
    used = [each for each in table.columns if each.role != "ignore"]
    if line.is_hidden:
        table.account.warn("The row is left out, because it is hidden or filtered out.", line)
    elif all(texts.get(each.index) == each.header for each in used):
        table.account.warn("The row is left out, because it repeats the headers.", line)
    elif total_label(texts[min(texts)]) == "certain" and "@" not in "".join(texts.values()):
        table.leave_out(line, "it is a total")
    elif len(texts) == 1 and "@" not in texts[min(texts)]:
        table.leave_out(line, "it has only one cell and no address, like a heading or a remark")
    else:
        return False
    return True


def _read_row(table: SupplierTable, line: Line) -> ListedSupplier | None:
    for index in line.cells.keys() - table.header.cells.keys():
        message = "has no header above it; add one, or put quotes around a CSV cell with a comma"
        table.fault(line.number, index, message)
    for each in table.with_role("ignore"):
        if each.index in line.cells and "@" in line.cells[each.index].text:
            table.account.warn(
                f"The addresses in column {letters(each.index)} are not used. If they should get "
                'invitations, change its header to "Email 2".'
            )
    [column], contacts = table.with_role("name"), _read_contacts(table, line)
    ids = [table.read(line, each, _id) for each in table.with_role("id")]
    if (name := table.read(line, column, _name)) is None:
        message = "is missing; give the supplier's name on each of its rows, or delete the row"
        table.fault(line.number, column.index, message)
        return None
    cell = table.grid.address(line.number, column.index)
    return ListedSupplier(next(iter(ids), None), name, line, cell, contacts)


def _read_contacts(table: SupplierTable, line: Line) -> list[Contact]:
    """A contact's name belongs to the first email column with the same number."""
    names: dict[int, list[Column]] = {}
    holders = table.with_role("email")
    for column in sorted(table.with_role("contact"), key=lambda each: not each.is_first_name):
        if cell := line.cells.get(column.index):
            (holders if "@" in cell.text else names.setdefault(column.number, [])).append(column)
    contacts: list[Contact] = []
    for column in holders:
        found = table.read(line, column, _addresses) or []
        if found and not any(each.name for each in found):
            _add_names(table, line, found, names.pop(column.number, []))
        contacts = merge_contacts(contacts, found)
    if names and not any(each.name for each in contacts):
        table.account.warn("A contact has no email address, so it is not stored.", line)
    return contacts


def _add_names(
    table: SupplierTable, line: Line, contacts: list[Contact], columns: list[Column]
) -> None:
    parts = list(dict.fromkeys(line.cells[each.index].text for each in columns))
    text = " ".join(each for each in parts if not _NOTHING.fullmatch(each))
    names = [" ".join(each.split()) for each in re.split(r"[;\n]", text) if each.strip()]
    if len(names) == len(contacts):
        for contact, name in zip(contacts, names, strict=True):
            try:
                _check(Contact, name=name, email=contact.email)
                contact.name = name
            except ValueError as error:
                table.fault(line.number, columns[0].index, str(error))
    elif names:
        message = (
            "It is not clear which name belongs to which address, so only the addresses are "
            "stored. To keep a name, write Name <address>."
        )
        table.account.warn(message, line)


def _addresses(text: str) -> list[Contact]:
    return [] if _NOTHING.fullmatch(text) else read_addresses(text)


def _name(text: str) -> str:
    name = " ".join(text.split())
    _check(SupplierDetails, name=name)
    return name


def _id(text: str) -> str | None:
    if _ROUNDED_NUMBER.fullmatch(text):
        raise ValueError("has been rounded by a spreadsheet; format it as text and retype it")
    if _NOTHING.fullmatch(text):
        return None
    _check(SupplierRequest, id=text, name="unused")
    return text


def _check(model: type[Request], **fields: str) -> None:
    try:
        validate(model, fields)
    except Refusal as refusal:
        raise ValueError(refusal.errors[0].message) from None
