"""Reading and answering the questions of a lot whose values are ranges."""

from sqlmodel import col, select

from attribid_schemas.base import Page
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.questions import AnswerRequest, Question
from attribid_store.database.tables import QuestionRow
from attribid_store.paging import Paging
from attribid_store.unit_of_work import Work
from attribid_usecases.lookups import find_lot
from attribid_usecases.lots.locks import lock_lot
from attribid_usecases.rounds import questions


def listing(work: Work, rfq_id: str, lot_id: str, paging: Paging) -> Page[Question]:
    """Every question so far, the open one last."""
    lot = find_lot(work, rfq_id, lot_id)
    query = select(QuestionRow).where(
        QuestionRow.lot_pk == lot.pk, QuestionRow.number > paging.after_number
    )
    rows = work.session.exec(query.order_by(col(QuestionRow.number)).limit(paging.limit + 1)).all()
    return paging.page(rows, lambda row: row.number, _shown)


def get(work: Work, rfq_id: str, lot_id: str, number: int) -> Question:
    """One question."""
    if row := work.session.get(QuestionRow, (find_lot(work, rfq_id, lot_id).pk, number)):
        return _shown(row)
    raise Refusal(Code.NOT_FOUND, "There is no such question; see the lot's `question`.")


def answer(work: Work, rfq_id: str, lot_id: str, number: int, request: AnswerRequest) -> Question:
    """Answer the open question."""
    get(work, rfq_id, lot_id, number)
    lot = lock_lot(work, rfq_id, lot_id)
    row = questions.open_question(lot)
    if row is None or row.number != number:
        detail = f"Question {number} is no longer open; see the lot's `question`."
        raise Refusal(Code.WRONG_STATUS, detail)
    questions.settle(lot, row, request)
    return _shown(row)


def _shown(row: QuestionRow) -> Question:
    stored = {"answer", "asked_at", "expires_at", "answered_at", "by_default"}
    return Question(**row.question, **row.model_dump(include=stored))
