"""An RFQ's terms from its rows, and what a draft still lacks."""

from collections.abc import Sequence
from decimal import Decimal

from sqlmodel import col, select

from attribid_engine.wire.clock_specs import is_clock
from attribid_schemas.problems import FieldError
from attribid_schemas.rfqs import LotSpec, RfqSpec, price_only
from attribid_store.database.tables import LotRow, RfqRow
from attribid_store.unit_of_work import Work


def lot_rows(work: Work, rfq_id: str) -> Sequence[LotRow]:
    """The RFQ's lots with their specs, in the buyer's order."""
    query = select(LotRow).where(LotRow.rfq_id == rfq_id).order_by(col(LotRow.position))
    return work.session.exec(query).all()


def spec_of(rfq: RfqRow, lots: Sequence[LotRow]) -> RfqSpec:
    """The RFQ in the form of a request, with the given lots."""
    stated = rfq.model_dump(include=set(RfqSpec.model_fields))
    return RfqSpec.model_validate(stated | {"lots": [lot.spec for lot in lots]})


def with_gaps_filled(spec: RfqSpec) -> tuple[RfqSpec, list[FieldError]]:
    """Give the value 0 to price-only lots that lack one, and list the missing fields.

    A draft may be saved without these values, but cannot be opened. A clock lot needs no value.
    """
    lots: list[LotSpec] = []
    missing = []
    for index, lot in enumerate(spec.lots):
        if lot.attributes == price_only(None) and not lot.bundles and not is_clock(lot):
            lot = lot.model_copy(update={"attributes": price_only(Decimal(0))})
            message = f'is missing; give the most that you would pay for "{lot.title or lot.id}"'
            path = "lots", index, "attributes", 0, "levels", 0, "value"
            missing.append(FieldError.at(path, message))
        lots.append(lot)
    return spec.model_copy(update={"lots": lots}), missing
