"""A supplier replaces its API key, so that the buyer no longer knows it."""

from attribid_intake.keys import queries
from attribid_schemas.keys import OwnKey
from attribid_store.access import keys
from attribid_store.access.keys import Caller
from attribid_store.unit_of_work import Work


def rotate(work: Work, caller: Caller, supplier: str) -> OwnKey:
    """Revoke the caller's key and issue another."""
    queries.lock_supplier(work, supplier)
    if not keys.is_live(work, caller.key):
        raise keys.unknown_key()
    return OwnKey(api_key=keys.replace_supplier_key(work, supplier))
