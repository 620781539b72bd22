"""The controls that cannot be undone. Each page explains the effect, and asks to confirm."""

from typing import Any

from fastapi import Request, Response

from attribid_rfq.controls import actions
from attribid_rfq.lots import queries as lots
from attribid_rfq.monitor import lot_status, progress
from attribid_rfq.pages.paging import all_pages
from attribid_rfq.pages.site import SITE, page, redirect, rfq_path
from attribid_rfq.rfqs import queries as rfqs
from attribid_rfq.rfqs.actions import cancel
from attribid_rfq.roles import BUYERS
from attribid_schemas.base import Page
from attribid_schemas.controls import (
    CloseRoundRequest,
    DisqualifyRequest,
    ReadmitRequest,
    VoidRequest,
)
from attribid_schemas.results import Lot, Rfq
from attribid_schemas.rfqs import CancelRequest
from attribid_web.calls import Call, PlainCall
from attribid_web.forms.fields import Form
from attribid_web.forms.submission import Submission, SubmittedForm
from attribid_web.parameters import LotId, RfqId, SupplierId

writes = SITE.router(BUYERS)
_LOT = "/rfqs/{rfq}/lots/{lot}"
_DISQUALIFY = "/rfqs/{rfq}/suppliers/{supplier}/disqualify"
_READMIT = "/rfqs/{rfq}/suppliers/{supplier}/readmit"


@writes.get("/rfqs/{rfq}/cancel")
def ask_to_cancel_rfq(request: Request, call: Call, rfq: RfqId) -> Response:
    """Explain what cancelling the RFQ would do."""
    return page(request, "cancel.html", head=call.run(rfqs.heading, rfq), now=None)


@writes.post("/rfqs/{rfq}/cancel")
def cancel_rfq(call: Call, form: SubmittedForm, rfq: RfqId) -> Response:
    """Cancel every lot that has not ended."""
    with form:
        reason = form.checked(CancelRequest, reason=form.text("reason")).reason
        form.once(Rfq, cancel, rfq, reason)
        return redirect(rfq_path(rfq))
    return page(form.request, "cancel.html", form, head=call.run(rfqs.heading, rfq), now=None)


@writes.get(_LOT + "/cancel")
def ask_to_cancel_lot(request: Request, call: Call, rfq: RfqId, lot: LotId) -> Response:
    """Explain what cancelling the lot would do."""
    return _ask(request, call, "cancel.html", rfq, lot)


@writes.post(_LOT + "/cancel")
def cancel_lot(call: Call, form: SubmittedForm, rfq: RfqId, lot: LotId) -> Response:
    """End the lot without an award."""
    with form:
        reason = form.checked(CancelRequest, reason=form.text("reason")).reason
        form.once(Lot, actions.cancel_lot, rfq, lot, reason)
        return redirect(rfq_path(rfq, lot))
    return _ask(form.request, call, "cancel.html", rfq, lot, form)


@writes.get("/rfqs/{rfq}/close-round")
def ask_to_close_rounds(request: Request, call: Call, rfq: RfqId) -> Response:
    """Show which suppliers have not answered yet, in any lot."""
    return _ask_to_close(request, call, rfq, None, None)


@writes.post("/rfqs/{rfq}/close-round")
def close_rounds(call: Call, form: SubmittedForm, rfq: RfqId) -> Response:
    """Close the round of all lots."""
    with form:
        form.once(Page[Lot], actions.close_rounds, rfq, _closing(form))
        return redirect(rfq_path(rfq))
    return _ask_to_close(form.request, call, rfq, None, form)


@writes.get(_LOT + "/close-round")
def ask_to_close_round(request: Request, call: Call, rfq: RfqId, lot: LotId) -> Response:
    """Show which suppliers have not answered yet in this lot."""
    return _ask_to_close(request, call, rfq, lot, None)


@writes.post(_LOT + "/close-round")
def close_round(call: Call, form: SubmittedForm, rfq: RfqId, lot: LotId) -> Response:
    """Close the round that the confirmation page showed."""
    with form:
        form.once(Lot, actions.close_round, rfq, lot, _closing(form))
        return redirect(rfq_path(rfq, lot))
    return _ask_to_close(form.request, call, rfq, lot, form)


@writes.get(_LOT + "/void/{supplier}")
def ask_to_void(
    request: Request, call: Call, rfq: RfqId, lot: LotId, supplier: SupplierId
) -> Response:
    """Show which of the supplier's bids can be voided."""
    return _ask(request, call, "void.html", rfq, lot, supplier=supplier)


@writes.post(_LOT + "/void/{supplier}")
def void(call: Call, form: SubmittedForm, rfq: RfqId, lot: LotId, supplier: SupplierId) -> Response:
    """Void this round's moves, or the standing bid."""
    with form:
        sent = form.checked(
            VoidRequest,
            supplier=supplier,
            round=form.whole_number("round"),
            standing=form.text("what") == "standing",
            reason=form.text("reason"),
        )
        form.once(Lot, actions.void, rfq, lot, sent)
        return redirect(rfq_path(rfq, lot))
    return _ask(form.request, call, "void.html", rfq, lot, form, supplier=supplier)


@writes.get(_DISQUALIFY)
def ask_to_disqualify(request: Request, call: Call, rfq: RfqId, supplier: SupplierId) -> Response:
    """Show which lots would restart without the supplier."""
    return _ask_to_disqualify(request, call, rfq, supplier, None)


@writes.post(_DISQUALIFY)
def disqualify(call: Call, form: SubmittedForm, rfq: RfqId, supplier: SupplierId) -> Response:
    """Disqualify the supplier."""
    with form:
        sent = form.checked(DisqualifyRequest, supplier=supplier, reason=form.text("reason"))
        form.once(Page[Lot], actions.disqualify, rfq, sent)
        return redirect(rfq_path(rfq) + "/suppliers")
    return _ask_to_disqualify(form.request, call, rfq, supplier, form)


@writes.get(_READMIT)
def ask_to_readmit(request: Request, call: Call, rfq: RfqId, supplier: SupplierId) -> Response:
    """Show the lots that the supplier would rejoin."""
    return _ask_to_readmit(request, call, rfq, supplier, None)


@writes.post(_READMIT)
def readmit(call: Call, form: SubmittedForm, rfq: RfqId, supplier: SupplierId) -> Response:
    """Let a supplier that missed a round back in."""
    with form:
        sent = form.checked(ReadmitRequest, supplier=supplier, reason=form.text("reason"))
        form.once(Page[Lot], actions.readmit, rfq, sent)
        return redirect(rfq_path(rfq))
    return _ask_to_readmit(form.request, call, rfq, supplier, form)


def _closing(form: Submission) -> CloseRoundRequest:
    return form.checked(
        CloseRoundRequest, round=form.whole_number("round"), reason=form.text("reason")
    )


def _ask_to_close(
    request: Request, call: PlainCall, rfq: str, only: str | None, form: Form | None
) -> Response:
    head = call.run(rfqs.heading, rfq)
    found = [call.run(lots.get, rfq, only)] if only else _all_lots(call, rfq)
    running = [lot for lot in found if lot.phase]
    replies = progress.supplier_progress(running, list(head.names))
    context = {"head": head, "only": only, "running": running, "replies": replies}
    return page(request, "close_round.html", form, **context)


def _ask_to_readmit(
    request: Request, call: PlainCall, rfq: str, supplier: str, form: Form | None
) -> Response:
    missed = [lot.id for lot in _all_lots(call, rfq) if supplier in lot.readmittable]
    head = call.run(rfqs.heading, rfq)
    return page(request, "readmit.html", form, head=head, supplier=supplier, missed=missed)


def _all_lots(call: PlainCall, rfq: str) -> list[Lot]:
    return call.run(all_pages, lambda work, paging: lots.listing(work, rfq, paging))


def _ask(
    request: Request,
    call: PlainCall,
    template: str,
    rfq: str,
    lot: str,
    form: Form | None = None,
    **context: Any,
) -> Response:
    head, now = call.run(rfqs.heading, rfq), call.run(lot_status.lot_now, rfq, lot)
    return page(request, template, form, head=head, now=now, reply_in=progress.reply_in, **context)


def _ask_to_disqualify(
    request: Request, call: PlainCall, rfq: str, supplier: str, form: Form | None
) -> Response:
    head, led = call.run(rfqs.heading, rfq), call.run(lot_status.lots_led, rfq, supplier)
    return page(request, "disqualify.html", form, head=head, supplier=supplier, led=led)
