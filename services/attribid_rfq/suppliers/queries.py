"""Finding suppliers in the register."""

from collections.abc import Sequence

from sqlalchemy import func, or_
from sqlmodel import col, select

from attribid_schemas.suppliers import SupplierDetails
from attribid_store.database.tables import SupplierRow
from attribid_store.unit_of_work import Work


def resembling(work: Work, details: SupplierDetails) -> Sequence[SupplierRow]:
    """The suppliers that have this name or this address, in any capitals."""
    same = or_(
        func.lower(SupplierRow.name) == func.lower(details.name),
        func.lower(SupplierRow.email) == func.lower(details.email),
    )
    return work.session.exec(select(SupplierRow).where(same).order_by(col(SupplierRow.id))).all()


def is_registered(work: Work, supplier_id: str) -> bool:
    """Whether a supplier has this id."""
    return work.session.get(SupplierRow, supplier_id) is not None
