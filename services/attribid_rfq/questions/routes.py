"""``/v1/rfqs/{rfq}/lots/{lot}/questions``"""

from typing import Annotated

from fastapi import Path

from attribid_rfq.lots import queries as lots
from attribid_rfq.questions import actions, queries
from attribid_rfq.roles import BUYERS, READERS
from attribid_schemas.base import Page
from attribid_schemas.problems import Code
from attribid_schemas.questions import AnswerRequest, Question
from attribid_web.calls import Call, Post
from attribid_web.openapi import refuses
from attribid_web.parameters import LotId, Paged, RfqId
from attribid_web.routes import api_router

writes = api_router("questions", BUYERS)
reads = api_router("questions", READERS)
_QUESTIONS = "/v1/rfqs/{rfq}/lots/{lot}/questions"
Number = Annotated[int, Path(ge=1, le=10**9, description="The lot's `question`.", examples=[1])]


@writes.post(
    _QUESTIONS + "/{number}/answer",
    openapi_extra=refuses(Code.WRONG_STATUS, Code.CONTRADICTORY_ANSWER),
)
def answer_question(
    call: Post, rfq: RfqId, lot: LotId, number: Number, body: AnswerRequest
) -> Question:
    """Answer the open question. An answer that contradicts earlier ones is refused."""
    return call.once(Question, actions.answer, rfq, lot, number, body)


@reads.get(_QUESTIONS)
def list_questions(call: Call, rfq: RfqId, lot: LotId, paging: Paged) -> Page[Question]:
    """Every question that the lot has asked, with its answer."""
    return call.run(queries.listing, rfq, lot, paging)


@reads.get(_QUESTIONS + "/{number}")
def get_question(call: Call, rfq: RfqId, lot: LotId, number: Number) -> Question:
    """One question, with the default answer that is used if none is given by `expires_at`."""
    return call.run(lots.question, rfq, lot, number)
