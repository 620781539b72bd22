"""Answering the questions of a lot whose values are ranges."""

from attribid_rfq.lots import queries as lots
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.questions import AnswerRequest, Question
from attribid_store.unit_of_work import Work
from attribid_usecases.lots.locks import lock_lot
from attribid_usecases.rounds import questions


def answer(work: Work, rfq_id: str, lot_id: str, number: int, request: AnswerRequest) -> Question:
    """Answer the open question."""
    lots.question(work, rfq_id, lot_id, number)
    lot = lock_lot(work, rfq_id, lot_id)
    row = questions.open_question(lot)
    if row is None or row.number != number:
        detail = f"Question {number} is no longer open; see the lot's `question`."
        raise Refusal(Code.WRONG_STATUS, detail)
    questions.settle(lot, row, request)
    return lots.question_of(row)
