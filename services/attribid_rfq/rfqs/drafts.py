"""Writing drafts. A draft is checked as a whole before any of it is stored."""

import secrets
from collections.abc import Sequence
from typing import Any

from sqlmodel import col, delete, select

from attribid_engine.wire import auctions_of
from attribid_rfq.rfqs import queries
from attribid_schemas.problems import Code, FieldError, Refusal
from attribid_schemas.results import Rfq
from attribid_schemas.rfqs import RfqRequest
from attribid_store.auctions.locks import lock_rfq
from attribid_store.tables import InvitationRow, LotRow, RfqRow, SupplierRow
from attribid_store.work import Work

UNREGISTERED = '"{}" is not a registered supplier; check the id, or register it first'


def create(work: Work, request: RfqRequest) -> Rfq:
    """Store a new draft."""
    _check(work, request)
    rfq = RfqRow(id=f"rfq_{secrets.token_hex(8)}", created_at=work.now, **_settings(request))
    work.session.add(rfq)
    work.session.flush()
    return _fill(work, rfq, request)


def replace(work: Work, rfq_id: str, request: RfqRequest) -> Rfq:
    """Replace all of a draft."""
    rfq = lock_rfq(work, rfq_id)
    if rfq.status != "draft":
        detail = f"This RFQ is {rfq.status}, and only a draft can be edited; make a new one."
        raise Refusal(Code.WRONG_STATUS, detail)
    _check(work, request)
    rfq.sqlmodel_update(_settings(request))
    work.session.exec(delete(LotRow).where(col(LotRow.rfq_id) == rfq_id))
    work.session.exec(delete(InvitationRow).where(col(InvitationRow.rfq_id) == rfq_id))
    return _fill(work, rfq, request)


def _settings(request: RfqRequest) -> dict[str, Any]:
    return request.model_dump(exclude={"lots", "suppliers"})


def _check(work: Work, request: RfqRequest) -> None:
    auctions_of(request)
    _require_registered(work, request.suppliers)


def _require_registered(work: Work, suppliers: Sequence[str]) -> None:
    query = select(SupplierRow.id).where(col(SupplierRow.id).in_(suppliers))
    known = set(work.session.exec(query))
    faults = [
        FieldError.at(["suppliers", index], UNREGISTERED.format(supplier))
        for index, supplier in enumerate(suppliers)
        if supplier not in known
    ]
    if faults:
        raise Refusal.of_fields(faults)


def _fill(work: Work, rfq: RfqRow, request: RfqRequest) -> Rfq:
    for position, lot in enumerate(request.lots):
        spec = lot.model_dump(mode="json", exclude_none=True)
        work.session.add(LotRow(rfq_id=rfq.id, id=lot.id, position=position, spec=spec))
    for position, supplier in enumerate(request.suppliers):
        work.session.add(InvitationRow(rfq_id=rfq.id, supplier_id=supplier, position=position))
    return queries.get(work, rfq.id)
