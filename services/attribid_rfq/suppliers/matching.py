"""Comparing an uploaded list with the register, to work out what an import would change."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count

from attribid_formats.sheets.account import Account
from attribid_formats.sheets.suppliers.reading import ListedSupplier, SupplierSheet, name_key
from attribid_schemas import limits
from attribid_schemas.addresses import merge_contacts, write_address
from attribid_schemas.problems import FieldError, Refusal
from attribid_schemas.supplier_sheets import ImportedSupplier, SupplierImport
from attribid_schemas.suppliers import Contact, Supplier


def ids_from(name: str) -> Iterator[str]:
    """The ids to try for a supplier that has no vendor number: its name, then "name (2)"..."""
    stem = name[: limits.NAME_CHARACTERS - 10].strip(". ") or "supplier"
    return (stem if number == 1 else f"{stem} ({number})" for number in count(1))


def plan_import(sheet: SupplierSheet, suppliers: Sequence[Supplier]) -> SupplierImport:
    """What the sheet would add and change. Refuses if a row could be the wrong company."""
    register, account = _Register(suppliers), Account()
    taken = {*register.by_id, *(each.id for each in sheet.suppliers if each.id)}
    matched: dict[str, ListedSupplier] = {}
    entries, faults = [], []
    for listed in sheet.suppliers:
        try:
            if known := register.find(listed):
                if (first := matched.setdefault(known.id, listed)) is not listed:
                    raise ValueError(f"is the same registered supplier as {first.cell}; keep one")
                entries.append(_update(listed, known, account))
            else:
                new_id = listed.id or next(e for e in ids_from(listed.name) if e not in taken)
                taken.add(new_id)
                entries.append(_addition(listed, new_id))
        except ValueError as error:
            faults.append(FieldError(field=listed.cell, message=str(error)))
    if faults:
        raise Refusal.of_fields(faults)
    _warn_of_duplicates(sheet, entries, register, account)
    return SupplierImport(
        stored=False,
        suppliers=entries,
        columns=sheet.table.shown_columns(),
        warnings=[*sheet.table.account.warnings(), *account.warnings()],
    )


class _Register:
    def __init__(self, suppliers: Sequence[Supplier]) -> None:
        self.by_id = {each.id: each for each in suppliers}
        self.by_name: dict[str, list[Supplier]] = defaultdict(list)
        self.by_address: dict[str, list[Supplier]] = defaultdict(list)
        for each in suppliers:
            self.by_name[name_key(each.name)].append(each)
            for address in _addresses(each.contacts):
                self.by_address[address].append(each)

    def find(self, listed: ListedSupplier) -> Supplier | None:
        """The registered supplier that a row means. Raises ``ValueError`` if that is uncertain."""
        named = self.by_name[name_key(listed.name)]
        sharing = {s.id: s for a in _addresses(listed.contacts) for s in self.by_address[a]}
        if known := self.by_id.get(listed.id or ""):
            if known in named or known.id in sharing:
                return known
            raise ValueError(
                f'has the vendor number of "{known.name}", but neither its name nor one of its '
                "addresses; correct the number, or first rename that supplier"
            )
        # A supplier that was pasted as a bare address has that address as its name.
        found = named or [each for each in sharing.values() if each.name == each.email]
        if listed.id:
            # Two vendor numbers are two suppliers, but one without a number may be this one.
            found = [each for each in found if each.id == next(ids_from(each.name))]
        if len(found) > 1:
            raise ValueError("matches several registered suppliers; add a column of vendor numbers")
        if sharing and not (found or listed.id):
            other = sharing[min(sharing)]
            raise ValueError(
                f'has an address of the registered supplier "{other.name}". If that is the '
                "same company, rename one of them; if it is another, give it a vendor number"
            )
        return next(iter(found), None)


def _addition(listed: ListedSupplier, new_id: str) -> ImportedSupplier:
    return ImportedSupplier(
        row=listed.line.number,
        action="added",
        id=new_id,
        name=listed.name,
        contacts=listed.contacts,
        changes=[],
    )


def _update(listed: ListedSupplier, known: Supplier, account: Account) -> ImportedSupplier:
    contacts = merge_contacts(known.contacts, listed.contacts)
    if len(contacts) > limits.CONTACTS_PER_SUPPLIER:
        most = limits.CONTACTS_PER_SUPPLIER
        raise ValueError(f"would have over {most} contacts with its earlier ones; remove some")
    name = known.name if name_key(known.name) == name_key(listed.name) else listed.name
    changes = [f'Renamed from "{known.name}".'] if name != known.name else []
    for old, new in zip(known.contacts, contacts, strict=False):
        changes += [f"Gave {new.email} the name {new.name}."] if old != new else []
    changes += [f"Added {write_address(each)}." for each in contacts[len(known.contacts) :]]
    notes = {
        "The supplier is retired, and stays retired.": known.retired_at,
        "The supplier keeps its id, because an id cannot change.": listed.id
        not in (None, known.id),
        "The supplier keeps its contacts that are not in the sheet.": (
            _addresses(known.contacts) - _addresses(listed.contacts)
        ),
        "A contact keeps the name that it already has.": any(
            each.name and each.name not in {c.name for c in contacts} for each in listed.contacts
        ),
    }
    for message in (message for message, applies in notes.items() if applies):
        account.warn(message, listed.line)
    action = "updated" if changes else "unchanged"
    update = {"action": action, "name": name, "contacts": contacts, "changes": changes}
    return _addition(listed, known.id).model_copy(update=update)


def _warn_of_duplicates(
    sheet: SupplierSheet, entries: Sequence[ImportedSupplier], register: _Register, account: Account
) -> None:
    def marks(each: Supplier | ImportedSupplier) -> set[str]:
        return {f"name {name_key(each.name)}", *_addresses(each.contacts)}

    owners: dict[str, set[str]] = defaultdict(set)
    everyone: list[Supplier | ImportedSupplier] = [*register.by_id.values(), *entries]
    for each in everyone:
        for mark in marks(each):
            owners[mark].add(each.id)
    for listed, entry in zip(sheet.suppliers, entries, strict=True):
        if not entry.contacts:
            account.warn("The supplier has no email address, so it gets no mail.", listed.line)
        if any(len(owners[mark]) > 1 for mark in marks(entry)):
            message = (
                "Another supplier has the same name or address. If they are one company, invite "
                "only one of them."
            )
            account.warn(message, listed.line)


def _addresses(contacts: Sequence[Contact]) -> set[str]:
    return {each.email.lower() for each in contacts}
