"""Asking an adaptive buyer, and taking its answer or the default."""

from datetime import timedelta

from sqlmodel import col, select

from attribid_schemas.questions import AnswerRequest, QuestionRecord
from attribid_store.database.tables import QuestionRow
from attribid_usecases.lots.running import RunningLot


def ask(lot: RunningLot, question: QuestionRecord) -> None:
    """Stop the bidding, and wait until the buyer answers the question or its time is up."""
    row, now = lot.row, lot.work.now
    time = timedelta(seconds=lot.rfq.answer_seconds or lot.rfq.round_seconds)
    lot.work.session.add(
        QuestionRow(
            lot_pk=row.pk,
            number=question.number,
            question=question.model_dump(mode="json", exclude={"answer"}),
            asked_at=now,
            expires_at=now + time,
        )
    )
    lot.record("question", number=question.number)
    row.status, row.question, row.awaited = "deciding", question.number, []
    lot.start_clock(time)
    lot.schedule()
    lot.announce()
    lot.work.emit("question.asked", row.rfq_id, lot=row.id, number=question.number)


def open_question(lot: RunningLot) -> QuestionRow | None:
    """The question that the lot waits for."""
    if lot.row.question is None:
        return None
    query = select(QuestionRow).where(col(QuestionRow.lot_pk) == lot.row.pk)
    return lot.work.session.exec(query.where(QuestionRow.number == lot.row.question)).one()


def settle(lot: RunningLot, row: QuestionRow, answer: AnswerRequest | None) -> None:
    """Store the buyer's answer, or the default if ``answer`` is None, and make the lot due."""
    question = QuestionRecord(**row.question)
    row.by_default = answer is None
    answer = answer or question.default_answer()
    lot.judge.hear(question, answer)
    row.answer, row.answered_at = answer.model_dump(mode="json", exclude_none=True), lot.work.now
    lot.row.beliefs, lot.row.question = lot.judge.beliefs, None
    lot.record(
        "answer",
        question=row.question | {"answer": row.answer},
        by_default=row.by_default,
        estimate=(lot.row.beliefs or {})["estimate"],
    )
    lot.schedule()
    lot.work.touch(lot.row)
    lot.work.emit("question.answered", lot.rfq.id, lot=lot.row.id, number=row.number)
