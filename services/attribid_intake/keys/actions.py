"""A supplier takes its key out of the buyer's hands."""

from attribid_schemas.keys import OwnKey
from attribid_store.access import keys
from attribid_store.access.keys import Caller
from attribid_store.database.tables import SupplierRow
from attribid_store.unit_of_work import Work


def rotate(work: Work, caller: Caller, supplier: str) -> OwnKey:
    """Revoke the caller's key and issue another."""
    work.session.get_one(SupplierRow, supplier, with_for_update={"key_share": True})
    if not keys.is_live(work, caller.key):
        raise keys.unknown_key()
    return OwnKey(api_key=keys.replace_supplier_key(work, supplier))
