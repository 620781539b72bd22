"""The data that a Peppol order needs about its parties, and that an import may not have had."""

from attribid_schemas.deliveries import PeppolDetails
from attribid_schemas.orders import Order
from attribid_schemas.problems import Code, Refusal
from attribid_store.database.tables import PeppolDetailsRow, SupplierRow
from attribid_store.unit_of_work import Work


def details_of(work: Work, supplier: str) -> PeppolDetails:
    """What the buyer has saved for the supplier. It is empty at first."""
    _require_supplier(work, supplier)
    row = work.session.get(PeppolDetailsRow, supplier)
    return PeppolDetails.model_validate(row.details if row else {})


def save_details(work: Work, supplier: str, details: PeppolDetails) -> PeppolDetails:
    _require_supplier(work, supplier, lock=True)
    work.session.merge(PeppolDetailsRow(supplier_id=supplier, details=details.model_dump()))
    return details


def completed(work: Work, order: Order) -> Order:
    """The order with the supplier's saved details, and the operator's id if the buyer has none."""
    saved = {name: value for name, value in details_of(work, order.supplier.id) if value}
    buyer_id = order.buyer.peppol_id or work.store.settings.buyer_peppol_id
    parties = {
        "buyer": order.buyer.model_copy(update={"peppol_id": buyer_id}),
        "supplier": order.supplier.model_copy(update=saved),
    }
    return order.model_copy(update=parties)


def _require_supplier(work: Work, supplier: str, *, lock: bool = False) -> None:
    locking = {"key_share": True} if lock else None
    if work.session.get(SupplierRow, supplier, with_for_update=locking) is None:
        raise Refusal(Code.NOT_FOUND, "There is no such supplier; check its id.")
