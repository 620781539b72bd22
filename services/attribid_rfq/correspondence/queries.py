"""Reading and storing attachments and clarifications."""

from attribid_schemas.problems import Code, Refusal
from attribid_store.database.tables import AttachmentRow, ClarificationRow
from attribid_store.unit_of_work import Work


def supplier_question(work: Work, rfq_id: str, message_id: str) -> ClarificationRow:
    """One question that a supplier has asked."""
    row = work.session.get(ClarificationRow, message_id)
    if row is None or row.rfq_id != rfq_id or row.question is None:
        raise Refusal(Code.NOT_FOUND, "There is no such question.")
    return row


def lock_clarification(work: Work, rfq_id: str, clarification_id: str) -> ClarificationRow:
    """Lock a question or an announcement until the transaction ends."""
    row = work.session.get(ClarificationRow, clarification_id, with_for_update=True)
    if row is None or row.rfq_id != rfq_id:
        raise Refusal(Code.NOT_FOUND, "There is no such clarification; check its id.")
    return row


def delete_attachment(work: Work, row: AttachmentRow) -> None:
    """Delete an attachment and its content."""
    work.session.delete(row)
