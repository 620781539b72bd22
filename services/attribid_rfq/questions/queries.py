"""Listing a lot's questions to the buyer."""

from sqlmodel import col, select

from attribid_rfq.lots import queries as lots
from attribid_schemas.base import Page
from attribid_schemas.questions import Question
from attribid_store.database.tables import QuestionRow
from attribid_store.paging import Paging
from attribid_store.unit_of_work import Work
from attribid_usecases.lookups import find_lot


def listing(work: Work, rfq_id: str, lot_id: str, paging: Paging) -> Page[Question]:
    """Every question so far, the open one last."""
    lot = find_lot(work, rfq_id, lot_id)
    query = select(QuestionRow).where(
        QuestionRow.lot_pk == lot.pk, QuestionRow.number > paging.after_number
    )
    rows = work.session.exec(query.order_by(col(QuestionRow.number)).limit(paging.limit + 1)).all()
    return paging.page(rows, lambda row: row.number, lots.question_of)
