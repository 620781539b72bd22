"""Answering the questions of a lot whose values are ranges."""

from fastapi import Response

from attribid_rfq.lots import queries as lots
from attribid_rfq.monitor.pages import Number, monitor
from attribid_rfq.pages.site import SITE, page, redirect, rfq_path
from attribid_rfq.questions import actions
from attribid_rfq.rfqs import queries as rfqs
from attribid_rfq.roles import BUYERS
from attribid_schemas.questions import AnswerRequest, Question
from attribid_web.calls import Call
from attribid_web.forms.fields import without_none
from attribid_web.forms.submission import Submission, SubmittedForm
from attribid_web.parameters import LotId, RfqId

writes = SITE.router(BUYERS)


@writes.post("/rfqs/{rfq}/lots/{lot}/questions/{number}")
def answer(call: Call, form: SubmittedForm, rfq: RfqId, lot: LotId, number: Number) -> Response:
    """Accept a choice at once. Values must be confirmed first, because they set the price."""
    head, question = call.run(rfqs.heading, rfq), call.run(lots.question, rfq, lot, number)
    with form:
        sent, step = _read(form, question, head.rfq.currency), form.text("step")
        if sent.values and step is None:
            return page(form.request, "values_check.html", form, head=head, lot=lot, sent=sent)
        if step != "change":
            form.once(Question, actions.answer, rfq, lot, number, sent)
            return redirect(rfq_path(rfq, lot))
    return monitor(form.request, call, rfq, lot, form)


def _read(form: Submission, question: Question, currency: str) -> AnswerRequest:
    if question.kind == "choice":
        return form.checked(AnswerRequest, choice=form.whole_number("choice"))
    values = [
        without_none(levels=each.levels, value=form.amount(f"values[{index}].value", currency))
        for index, each in enumerate(question.values)
    ]
    return form.checked(AnswerRequest, values=values)
