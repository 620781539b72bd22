"""The forms that pause, resume or extend a round, in one lot or in all of an RFQ's lots."""

from typing import Any

from fastapi import Response

from attribid_rfq.controls import actions
from attribid_rfq.monitor.pages import monitor
from attribid_rfq.overview.pages import overview
from attribid_rfq.pages.site import SITE, redirect, rfq_path
from attribid_rfq.pages.times import read_length
from attribid_rfq.roles import BUYERS
from attribid_schemas.base import Page
from attribid_schemas.controls import ClockRequest, ExtendRequest
from attribid_schemas.results import Lot
from attribid_web.calls import Call, PlainCall
from attribid_web.forms.submission import Submission, SubmittedForm
from attribid_web.parameters import RfqId

writes = SITE.router(BUYERS)


@writes.post("/rfqs/{rfq}/pause")
def pause(call: Call, form: SubmittedForm, rfq: RfqId) -> Response:
    """Pause the bidding."""
    with form:
        form.once(Page[Lot], actions.pause, rfq, form.checked(ClockRequest, **_scope(form)))
    return _back(call, form, rfq)


@writes.post("/rfqs/{rfq}/resume")
def resume(call: Call, form: SubmittedForm, rfq: RfqId) -> Response:
    """Resume the bidding."""
    with form:
        form.once(Page[Lot], actions.resume, rfq, form.checked(ClockRequest, **_scope(form)))
    return _back(call, form, rfq)


@writes.post("/rfqs/{rfq}/extend")
def extend(call: Call, form: SubmittedForm, rfq: RfqId) -> Response:
    """Give the open round more time."""
    with form:
        request = form.checked(ExtendRequest, seconds=read_length(form, "seconds"), **_scope(form))
        form.once(Page[Lot], actions.extend, rfq, request)
    return _back(call, form, rfq)


def _scope(form: Submission) -> dict[str, Any]:
    """The lots and the reason. With ``all_lots``, the field ``lot`` only says where to return."""
    lot = None if form.text("all_lots") else form.text("lot")
    return {"lots": lot and [lot], "reason": form.text("reason")}


def _back(call: PlainCall, form: Submission, rfq: str) -> Response:
    lot = None if "lots[0]" in form.faults else form.text("lot")
    if not (form.faults or form.problem):
        return redirect(rfq_path(rfq, lot))
    if lot:
        return monitor(form.request, call, rfq, lot, form)
    return overview(form.request, call, rfq, form)
