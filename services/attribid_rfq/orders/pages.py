"""The award page: releasing or rejecting the orders, and downloading them and the report."""

from fastapi import Request, Response

from attribid_rfq.award_summary.report import report_of
from attribid_rfq.award_summary.result import result_of
from attribid_rfq.bid_notes import queries as bid_notes
from attribid_rfq.orders import actions, queries
from attribid_rfq.pages.paging import Pagination
from attribid_rfq.pages.site import SITE, page, redirect, rfq_path
from attribid_rfq.rfqs import queries as rfqs
from attribid_rfq.roles import APPROVERS, BUYERS, READERS
from attribid_rfq.standings import totals
from attribid_schemas.orders import (
    DecisionRequest,
    DismissalRequest,
    SendOrderRequest,
    TrackedOrder,
)
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.results import Rfq
from attribid_usecases import order_sending
from attribid_usecases.approval import approvers
from attribid_usecases.orders import dismiss
from attribid_web.calls import Call, PlainCall
from attribid_web.downloads import download
from attribid_web.forms.fields import Form
from attribid_web.forms.submission import Submission, SubmittedForm
from attribid_web.parameters import OrderNumber, RfqId, SupplierId

approvals = SITE.router(APPROVERS)
writes = SITE.router(BUYERS)
reads = SITE.router(READERS)

_LOTS_PER_PAGE = 50


@approvals.post("/rfqs/{rfq}/approval")
def decide(call: Call, form: SubmittedForm, rfq: RfqId) -> Response:
    """Approve or reject the awards."""
    with form:
        form.once(Rfq, actions.decide, rfq, _decision(form))
        return redirect(rfq_path(rfq))
    return _show_refusal(call, form, rfq)


@writes.post("/rfqs/{rfq}/release")
def release(call: Call, form: SubmittedForm, rfq: RfqId) -> Response:
    """Release the orders that were held for the buyer's check, or withhold them."""
    with form:
        form.once(Rfq, actions.release, rfq, _decision(form))
        return redirect(rfq_path(rfq))
    return _show_refusal(call, form, rfq)


@writes.post("/rfqs/{rfq}/orders/{supplier}/send")
def send_order(
    call: Call, form: SubmittedForm, rfq: RfqId, supplier: SupplierId, number: OrderNumber = None
) -> Response:
    """Have the connected ERP make a purchase of an order."""
    with form:
        request = form.checked(SendOrderRequest, supplier_code=form.text("supplier_code"))
        form.once(TrackedOrder, order_sending.send, rfq, supplier, request, number)
        return redirect(rfq_path(rfq))
    return _show_refusal(call, form, rfq)


@writes.post("/rfqs/{rfq}/orders/{supplier}/dismiss")
def dismiss_order(
    call: Call, form: SubmittedForm, rfq: RfqId, supplier: SupplierId, number: OrderNumber = None
) -> Response:
    """Stop sending an order that the ERP refuses."""
    with form:
        request = form.checked(DismissalRequest, reason=form.text("reason"))
        form.once(TrackedOrder, dismiss, rfq, supplier, request, number)
        return redirect(rfq_path(rfq))
    return _show_refusal(call, form, rfq)


@reads.get("/rfqs/{rfq}/orders/{supplier}")
def download_order(
    request: Request,
    call: Call,
    rfq: RfqId,
    supplier: SupplierId,
    format: queries.OrderFormat = "json",
    number: OrderNumber = None,
) -> Response:
    """Download one supplier's order."""
    try:
        content, _ = call.run(queries.document, rfq, supplier, format, number)
    except Refusal as refusal:
        if format != "peppol" or not refusal.errors:
            raise
        head, form = call.run(rfqs.heading, rfq), Form()
        form.status = refusal.code.status
        lacks = {each.field: each.message for each in refusal.errors}
        return page(request, "not_peppol.html", form, head=head, supplier=supplier, lacks=lacks)
    ending = "json" if format == "json" else f"{format}.xml"
    further = f"-{number}" if number and number > 1 else ""
    return download(content, f"{rfq}-order-{supplier}{further}.{ending}")


@reads.get("/rfqs/{rfq}/orders/{supplier}/print")
def print_order(
    request: Request, call: Call, rfq: RfqId, supplier: SupplierId, number: OrderNumber = None
) -> Response:
    """Show one supplier's order as a document."""
    order, failed_lots = call.run(queries.printable, rfq, supplier, number)
    return page(request, "order.html", order=order, failed_lots=failed_lots)


@reads.get("/rfqs/{rfq}/report")
def download_report(call: Call, rfq: RfqId) -> Response:
    """Download the awards and the rounds as an xlsx workbook."""
    return download(report_of(call, rfq).workbook, f"{rfq}-report.xlsx")


def award_page(
    request: Request,
    call: PlainCall,
    head: rfqs.Heading,
    form: Form | None,
    status: str | None = None,
    number: int = 1,
) -> Response:
    """The awards and the orders of an RFQ that has ended."""
    rfq, result = head.rfq, call.run(result_of, head)
    chosen = [line for line in result.lines if status in (None, line.lot.status)]
    pagination = Pagination(number, _LOTS_PER_PAGE, len(chosen))
    return page(
        request,
        "award.html",
        form,
        head=head,
        result=result,
        lines=chosen[pagination.start : pagination.end],
        pagination=pagination,
        only_status=status,
        lot_specs={line.lot.id: line.spec for line in result.lines},
        notes=call.run(bid_notes.of_rfq, rfq.id),
        chart=totals.chart(result.standings, rfq.currency),
        sendable=call.run(order_sending.sendable, rfq.id),
        approvers=call.run(approvers, rfq.id) if rfq.requires_approval else None,
    )


def _show_refusal(call: PlainCall, form: Submission, rfq: str) -> Response:
    head = call.run(rfqs.heading, rfq)
    if not (head.rfq.published_at and head.rfq.ended_at):
        raise Refusal(Code.WRONG_STATUS, "This RFQ has no awards that await approval.")
    return award_page(form.request, call, head, form)


def _decision(form: Submission) -> DecisionRequest:
    fields = {name: form.text(name) for name in ("decision", "reason", "plan")}
    return form.checked(DecisionRequest, **fields)
