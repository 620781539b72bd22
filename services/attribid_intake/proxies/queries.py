"""Reading, saving and deleting the row of a supplier's proxy."""

from attribid_store.database.tables import ProxyRow
from attribid_store.unit_of_work import Work


def find(work: Work, lot_pk: int, supplier: str) -> ProxyRow | None:
    """The supplier's proxy in this lot, if it has one."""
    return work.session.get(ProxyRow, (lot_pk, supplier))


def save(work: Work, row: ProxyRow) -> ProxyRow:
    """Insert the row, or replace the one that the supplier has in this lot."""
    return work.session.merge(row)


def delete(work: Work, row: ProxyRow) -> None:
    """Delete the row, and with it the supplier's encrypted prices."""
    work.session.delete(row)
