"""Answering the questions of a lot whose values are ranges."""

from fastapi import Response

from attribid_rfq.pages import queries
from attribid_rfq.pages.forms import Sent, Submission, stated
from attribid_rfq.pages.monitor import Number, monitor
from attribid_rfq.pages.site import SITE, go, page, rfq_path
from attribid_rfq.questions import actions
from attribid_rfq.roles import BUYERS
from attribid_schemas.questions import AnswerRequest, Question
from attribid_web.calls import Call
from attribid_web.parameters import LotId, RfqId

writes = SITE.router(BUYERS)


@writes.post("/rfqs/{rfq}/lots/{lot}/questions/{number}")
def answer(call: Call, form: Sent, rfq: RfqId, lot: LotId, number: Number) -> Response:
    """Take a choice at once. Values are shown back first, since they set the price."""
    head, question = call.run(queries.heading, rfq), call.run(actions.get, rfq, lot, number)
    with form:
        sent, step = _read(form, question, head.rfq.currency), form.text("step")
        if sent.values and step is None:
            return page(form.request, "values_check.html", form, head=head, lot=lot, sent=sent)
        if step != "change":
            form.once(Question, actions.answer, rfq, lot, number, sent)
            return go(rfq_path(rfq, lot))
    return monitor(form.request, call, rfq, lot, form)


def _read(form: Submission, question: Question, currency: str) -> AnswerRequest:
    if question.kind == "choice":
        return form.checked(AnswerRequest, choice=form.whole("choice"))
    values = [
        stated(levels=each.levels, value=form.amount(f"values[{index}].value", currency))
        for index, each in enumerate(question.values)
    ]
    return form.checked(AnswerRequest, values=values)
