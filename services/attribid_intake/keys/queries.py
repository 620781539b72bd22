"""The lock that lets only one request at a time replace a supplier's key."""

from attribid_store.database.tables import SupplierRow
from attribid_store.unit_of_work import Work


def lock_supplier(work: Work, supplier: str) -> None:
    """Lock the supplier's row until the commit."""
    work.session.get_one(SupplierRow, supplier, with_for_update={"key_share": True})
