"""What the buyer, or its ERP, does to a whole RFQ: open it, invite to it, cancel it."""

import secrets
from collections.abc import Sequence
from dataclasses import replace

from sqlmodel import col

from attribid_engine.wire import auctions_of, plan_settings
from attribid_engine.wire.clock_specs import check_supplier_terms
from attribid_engine.wire.opening_prices import with_drawn_openings
from attribid_engine.wire.rfqs import runs_in_step
from attribid_schemas import limits
from attribid_schemas.clock import SupplierTerms
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.rfqs import RfqSpec
from attribid_store.database.tables import InvitationRow, LotRow, RfqRow
from attribid_store.unit_of_work import Work
from attribid_usecases import releasing
from attribid_usecases.access_changes import make_early_links_known
from attribid_usecases.controls import withhold_sealed_moves
from attribid_usecases.correspondence import attachments
from attribid_usecases.drafts.due_dates import fit_at_opening
from attribid_usecases.drafts.reading import lot_rows, spec_of, with_gaps_filled
from attribid_usecases.drafts.writing import require_invitable
from attribid_usecases.lookups import find_invitation, find_rfq, invited, lock_rfq, stored_terms
from attribid_usecases.lots import journal
from attribid_usecases.lots.locks import lock_lots
from attribid_usecases.lots.running import RunningLot, load_moves
from attribid_usecases.plans import binding
from attribid_usecases.rounds.opening import open_lots, publish
from attribid_usecases.suppliers import why_not_invitable
from attribid_usecases.volume_terms import journal_statements


def require_ready(work: Work, rfq: RfqRow) -> tuple[RfqSpec, Sequence[LotRow], list[str]]:
    """Refuse an RFQ that cannot open now. Returns its complete terms, its lots and suppliers."""
    if rfq.status != "draft":
        raise Refusal(Code.WRONG_STATUS, f"This RFQ is already {rfq.status}.")
    lots, suppliers = lot_rows(work, rfq.id), invited(work, rfq.id)
    spec, missing = with_gaps_filled(spec_of(rfq, lots))
    if missing:
        raise Refusal.of_fields(missing, Code.WRONG_STATUS)
    if not suppliers:
        raise Refusal(Code.WRONG_STATUS, "No supplier is invited; invite one, then open the RFQ.")
    if len(suppliers) < (rfq.min_bidders or 0):
        message = f"is more than the {len(suppliers)} invited; invite more suppliers, or lower it"
        raise Refusal.at(["min_bidders"], message, Code.WRONG_STATUS)
    require_invitable(work, suppliers)
    if rfq.first_round_closes_at and rfq.first_round_closes_at <= work.now:
        message = "has passed; edit the draft and give a later time for the quotes"
        raise Refusal.at(["first_round_closes_at"], message, Code.WRONG_STATUS)
    return spec, lots, suppliers


def open_rfq(work: Work, rfq_id: str) -> RfqRow:
    """Freeze the terms and show them to the suppliers. Round 1 begins now, or at ``opens_at``."""
    rfq = lock_rfq(work, rfq_id)
    spec, lots, suppliers = require_ready(work, rfq)
    fit_at_opening(rfq, spec, work.now)
    if rfq.random_opening_prices:
        spec = with_drawn_openings(spec, secrets.SystemRandom().randint)
    rfq.in_step = runs_in_step(spec)
    rfq.reminders = rfq.in_step if rfq.reminders is None else rfq.reminders
    files = [each.sha256 for each in attachments(work, rfq_id).items]
    journal.begin(work, rfq, lots, suppliers)
    for lot, auction in zip(lots, auctions_of(spec), strict=True):
        publish(work, rfq, lot, auction, files)
    rfq.status, rfq.published_at = "scheduled", work.now
    rfq.authors, rfq.approval_is_independent = sorted({*rfq.authors, work.actor}), True
    for supplier in suppliers:
        work.emit("invitation.sent", rfq_id, supplier=supplier, reason=None)
    if rfq.opens_at is None or rfq.opens_at <= work.now:
        open_lots(work, rfq)
    else:
        work.emit_of(rfq, "rfq.scheduled")
    make_early_links_known(work, rfq_id, suppliers)
    return rfq


def invite(work: Work, rfq_id: str, supplier: str, terms: SupplierTerms | None = None) -> RfqRow:
    """Add a supplier, last in the order. It joins each running lot in the current round."""
    rfq = lock_rfq(work, rfq_id)
    if rfq.status == "open":
        lock_lots(work, LotRow.rfq_id == rfq_id, col(LotRow.ended_at).is_(None))
        # The last lot may have ended while we waited for its lock.
        rfq = find_rfq(work, rfq_id)
    require_not_over(rfq)
    if rfq.is_sample:
        raise Refusal(Code.WRONG_STATUS, "Only bots take part in the sample; make a new RFQ.")
    suppliers = invited(work, rfq_id)
    if terms:
        check_supplier_terms(spec_of(rfq, lot_rows(work, rfq_id)), terms)
    if supplier in suppliers:
        if terms:
            _change_terms(work, rfq, supplier, terms)
        return rfq
    if reasons := why_not_invitable(work, [supplier]):
        raise Refusal.at(["supplier"], reasons[supplier])
    if len(suppliers) >= limits.SUPPLIERS_PER_RFQ:
        raise Refusal.at(["supplier"], f"is one too many; the limit is {len(suppliers)}")
    if rfq.award_by_plan:
        plan_settings.check_size(len(lot_rows(work, rfq_id)), len(suppliers) + 1, "supplier")
    work.session.add(
        InvitationRow(
            rfq_id=rfq_id, supplier_id=supplier, position=len(suppliers), terms=stored_terms(terms)
        )
    )
    stated = {"terms": stored_terms(terms)} if terms else {}
    is_recorded = rfq.journal_salt is not None
    for lot in lock_lots(work, LotRow.rfq_id == rfq_id, col(LotRow.status).in_(["open", "paused"])):
        lot.state = lot.auction.admit(lot.state, supplier, terms)
        if supplier in lot.state.active:
            lot.record("invite", supplier=supplier, **stated)
            is_recorded = True
            lot.await_answers()
            lot.announce()
    if rfq.published_at:
        journal.append_to_rfq(work, rfq, "invite", {"supplier": supplier})
        if not is_recorded:
            note(work, rfq_id, "invited", supplier)
        work.emit("invitation.sent", rfq_id, supplier=supplier, reason=None)
    else:
        work.emit_of(rfq, "rfq.updated")
    return rfq


def _change_terms(work: Work, rfq: RfqRow, supplier: str, terms: SupplierTerms) -> None:
    invitation = find_invitation(work, rfq.id, supplier)
    if invitation.terms == stored_terms(terms):
        return
    if rfq.published_at:
        detail = f"{supplier} is already invited on other terms, and they can no longer change."
        raise Refusal(Code.WRONG_STATUS, detail)
    invitation.terms = stored_terms(terms)
    work.emit_of(rfq, "rfq.updated")


def cancel(work: Work, rfq_id: str, reason: str | None) -> RfqRow:
    """Cancel every lot that has not ended. Awards that have already been made stay valid."""
    rfq = lock_rfq(work, rfq_id)
    if rfq.status == "cancelled":
        return rfq
    if rfq.status == "draft":
        for row in lot_rows(work, rfq_id):
            row.status = "cancelled"
    else:
        lots = lock_lots(work, LotRow.rfq_id == rfq_id, col(LotRow.ended_at).is_(None))
        # The last lot may have ended while we waited for its lock.
        if find_rfq(work, rfq_id).offers_bind_until:
            binding.cancel(work, rfq, reason)
            return rfq
        require_not_over(rfq)
        load_moves(work, lots)
        for lot in lots:
            cancel_lot(lot, reason)
        if rfq.award_by_plan:
            binding.settle(binding.lock_awaiting(work, rfq), {}, "cancelled")
    rfq.status, rfq.cancel_reason = "cancelled", reason
    rfq.ended_at, rfq.running_lots = work.now, 0
    work.emit_of(rfq, "rfq.cancelled", reason)
    journal_statements(work, rfq)
    journal.append_to_rfq(work, rfq, "end", {"status": "cancelled", "reason": reason})
    releasing.conclude(work, rfq)
    return rfq


def cancel_lot(lot: RunningLot, reason: str | None) -> None:
    """End a lot without a trade."""
    withhold_sealed_moves(lot)
    lot.record("cancel", reason=reason)
    if lot.row.state:
        lot.state = replace(lot.state, phase=None, active=(), leader=None, standing=None)
    lot.stop("cancelled")


def note(work: Work, rfq_id: str, action: str, subject: str, **more: str) -> None:
    """Journal an action of the buyer's that does not affect the bids, in every running lot."""
    running = LotRow.rfq_id == rfq_id, LotRow.revision > 0, col(LotRow.ended_at).is_(None)
    lots = lock_lots(work, *running)
    load_moves(work, lots)
    fields = {"action": action, "subject": subject, **more}
    for lot in lots:
        lot.record("note", **fields)
    if not lots:
        journal.append_to_rfq(work, find_rfq(work, rfq_id), "note", fields)


def require_not_over(rfq: RfqRow) -> None:
    """Raise a refusal if the RFQ has ended."""
    if rfq.ended_at is not None:
        raise Refusal(Code.WRONG_STATUS, f"This RFQ is already {rfq.status}; make a new one.")
