"""Opening an RFQ, inviting to it and cancelling it."""

from dataclasses import replace

from sqlmodel import col

from attribid_engine import admit
from attribid_engine.wire import auctions_of
from attribid_rfq.rfqs import queries
from attribid_rfq.rfqs.drafts import UNREGISTERED
from attribid_schemas import limits
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.results import Rfq
from attribid_store.auctions.locks import find_rfq, invited, lock_lots, lock_rfq
from attribid_store.auctions.opening import open_lots, publish
from attribid_store.auctions.running import RunningLot
from attribid_store.tables import InvitationRow, LotRow, RfqRow, SupplierRow
from attribid_store.work import Work


def open_rfq(work: Work, rfq_id: str) -> Rfq:
    """Fix the terms and show them to the suppliers; begin round 1 now, or at ``opens_at``."""
    rfq = lock_rfq(work, rfq_id)
    if rfq.status != "draft":
        raise Refusal(Code.WRONG_STATUS, f"This RFQ is already {rfq.status}.")
    if not invited(work, rfq_id):
        raise Refusal(Code.WRONG_STATUS, "No supplier is invited; invite one, then open the RFQ.")
    lots = queries.lot_rows(work, rfq_id)
    for lot, auction in zip(lots, auctions_of(queries.spec_of(rfq, lots)), strict=True):
        publish(work, rfq, lot, auction)
    rfq.status, rfq.published_at = "scheduled", work.now
    if rfq.opens_at is None or rfq.opens_at <= work.now:
        open_lots(work, rfq)
    return queries.get(work, rfq_id)


def invite(work: Work, rfq_id: str, supplier: str) -> Rfq:
    """Add a supplier, last in the order. It joins each running lot at the current asks."""
    rfq = lock_rfq(work, rfq_id)
    _require_not_over(rfq)
    suppliers = invited(work, rfq_id)
    if supplier not in suppliers:
        if work.session.get(SupplierRow, supplier) is None:
            raise Refusal.at(["supplier"], UNREGISTERED.format(supplier))
        if len(suppliers) >= limits.SUPPLIERS_PER_RFQ:
            raise Refusal.at(["supplier"], f"is one too many; the limit is {len(suppliers)}")
        position = len(suppliers)
        work.session.add(InvitationRow(rfq_id=rfq_id, supplier_id=supplier, position=position))
        for lot in lock_lots(work, LotRow.rfq_id == rfq_id, LotRow.status == "open"):
            lot.state = admit(lot.state, supplier)
            if supplier in lot.state.active:
                lot.record("invite", supplier=supplier)
                lot.await_answers()
                lot.announce()
    return queries.get(work, rfq_id)


def cancel(work: Work, rfq_id: str, reason: str | None) -> Rfq:
    """Call off every lot that has not ended. Awards already made stand."""
    rfq = lock_rfq(work, rfq_id)
    if rfq.status == "draft":
        for row in queries.lot_rows(work, rfq_id):
            row.status = "cancelled"
    elif rfq.status != "cancelled":
        lots = lock_lots(work, LotRow.rfq_id == rfq_id, col(LotRow.ended_at).is_(None))
        # The last lot may have ended while we waited for its lock.
        _require_not_over(find_rfq(work, rfq_id))
        for lot in lots:
            _cancel_lot(lot, reason)
    if rfq.status != "cancelled":
        rfq.status, rfq.cancel_reason = "cancelled", reason
        rfq.ended_at, rfq.running_lots = work.now, 0
    return queries.get(work, rfq_id)


def _cancel_lot(lot: RunningLot, reason: str | None) -> None:
    # Or a buyer could cancel in order to read the sealed bids, and then ask again.
    if lot.row.state and lot.state.phase == "sealed":
        for move in lot.moves:
            lot.record("withheld", receipt=str(move.id))
    lot.record("cancel", reason=reason)
    if lot.row.state:
        lot.state = replace(lot.state, phase=None, active=(), leader=None, standing=None)
    lot.stop("cancelled")


def _require_not_over(rfq: RfqRow) -> None:
    if rfq.ended_at is not None:
        raise Refusal(Code.WRONG_STATUS, f"This RFQ is already {rfq.status}; make a new one.")
