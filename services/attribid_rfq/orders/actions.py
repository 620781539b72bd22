"""Approving or rejecting an RFQ's awards."""

from attribid_rfq.rfqs.queries import shown
from attribid_schemas.orders import DecisionRequest
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.results import Rfq
from attribid_store.auctions import orders
from attribid_store.auctions.locks import lock_lots, lock_rfq
from attribid_store.tables import LotRow
from attribid_store.work import Work


def decide(work: Work, rfq_id: str, request: DecisionRequest) -> Rfq:
    """Release the orders, or withhold them. Either is final."""
    rfq = lock_rfq(work, rfq_id)
    if rfq.approval != "pending":
        why = f"is already {rfq.approval}" if rfq.approval else "has no awards that await approval"
        raise Refusal(Code.WRONG_STATUS, f"This RFQ {why}.")
    if work.actor in rfq.authors:
        detail = "This key wrote or opened the RFQ; a second key must approve or reject it."
        raise Refusal(Code.FORBIDDEN, detail)
    if request.decision == "rejected" and not (request.reason or "").strip():
        raise Refusal.at(["reason"], "is missing; say why the award is rejected")
    for lot in lock_lots(work, LotRow.rfq_id == rfq_id, LotRow.status == "awarded"):
        lot.record("approval", decision=request.decision, reason=request.reason)
    rfq.approval, rfq.approval_reason = request.decision, request.reason
    rfq.decided_by, rfq.decided_at = work.actor, work.now
    work.emit_of(rfq, f"rfq.{request.decision}", request.reason)
    if request.decision == "approved":
        orders.release(work, rfq, orders.orders_of(work, rfq))
    return shown(work, rfq)
