"""Registering suppliers and giving them keys."""

from itertools import count

from attribid_rfq.suppliers import queries
from attribid_rfq.suppliers.address_lists import FIELD
from attribid_schemas import limits
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.suppliers import Supplier, SupplierDetails, SupplierRequest, SupplierWithKey
from attribid_store.access import keys
from attribid_store.unit_of_work import Work


def register(work: Work, request: SupplierRequest) -> SupplierWithKey:
    """Add a supplier, with its first key."""
    if not queries.add(work, request):
        message = f'"{request.id}" is already registered; invite it as it is, or choose another id'
        raise Refusal.at(["id"], message, Code.ALREADY_EXISTS)
    return replace_key(work, request.id)


def find_or_register(work: Work, details: SupplierDetails) -> str:
    """The id of the supplier at this address. If there is none, it is registered under its name."""
    similar = queries.resembling(work, details)
    found = [row for row in similar if (row.email or "").lower() == (details.email or "").lower()]
    if len(found) > 1:
        found = [row for row in found if row.name.lower() == details.name.lower()] or found
    if len(found) > 1:
        message = f"{details.email} belongs to several registered suppliers; tick one in the list"
        raise Refusal.at([FIELD], message)
    if found:
        return found[0].id
    if similar:
        # Two entries for one firm would bid against each other.
        message = (
            f'"{details.name}" is already known with {similar[0].email or "no address"}; '
            "give each supplier one address, which you can change under Suppliers"
        )
        raise Refusal.at([FIELD], message)
    stem = details.name[: limits.NAME_CHARACTERS - 10].strip(". ") or "supplier"
    ids = (stem if number == 1 else f"{stem} ({number})" for number in count(1))
    free = next(each for each in ids if not queries.is_registered(work, each))
    return register(work, SupplierRequest(id=free, **details.model_dump())).id


def replace_key(work: Work, supplier_id: str) -> SupplierWithKey:
    """Give the supplier a new key, and revoke its old one."""
    row = queries.find(work, supplier_id, lock=True)
    return SupplierWithKey(**row.model_dump(), api_key=keys.replace_supplier_key(work, row.id))


def change(work: Work, supplier_id: str, details: SupplierDetails) -> Supplier:
    """Replace the supplier's name and address."""
    row = queries.find(work, supplier_id, lock=True)
    row.name, row.email = details.name, details.email
    return queries.supplier_of(row)
