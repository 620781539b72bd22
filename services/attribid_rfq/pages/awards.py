"""Deciding on the awards, and downloading the records of an RFQ."""

from fastapi import Response
from fastapi.responses import StreamingResponse

from attribid_formats.sheets import write_report
from attribid_rfq.journals.export import export
from attribid_rfq.lots import queries as lots
from attribid_rfq.orders import actions, queries
from attribid_rfq.pages.forms import Sent, Submission
from attribid_rfq.pages.paging import every
from attribid_rfq.pages.rfqs import overview
from attribid_rfq.pages.site import SITE, go, rfq_path
from attribid_rfq.rfqs import queries as rfqs
from attribid_rfq.roles import APPROVERS, BUYERS, READERS
from attribid_schemas import limits
from attribid_schemas.orders import DecisionRequest
from attribid_schemas.results import Rfq, Round
from attribid_store.paging import Paging
from attribid_store.unit_of_work import Work
from attribid_web.calls import Call
from attribid_web.downloads import BYTES, download, download_headers
from attribid_web.parameters import RfqId, SupplierId

approvals = SITE.router(APPROVERS)
writes = SITE.router(BUYERS)
reads = SITE.router(READERS)


@approvals.post("/rfqs/{rfq}/approval")
def decide(call: Call, form: Sent, rfq: RfqId) -> Response:
    """Approve or reject."""
    with form:
        form.once(Rfq, actions.decide, rfq, _decision(form))
        return go(rfq_path(rfq))
    return overview(form.request, call, rfq, form)


@writes.post("/rfqs/{rfq}/release")
def release(call: Call, form: Sent, rfq: RfqId) -> Response:
    """Release the orders that were held for the buyer's check, or withhold them."""
    with form:
        form.once(Rfq, actions.release, rfq, _decision(form))
        return go(rfq_path(rfq))
    return overview(form.request, call, rfq, form)


@reads.get("/rfqs/{rfq}/orders/{supplier}")
def download_order(
    call: Call, rfq: RfqId, supplier: SupplierId, format: queries.OrderFormat = "json"
) -> Response:
    """One supplier's order."""
    content, _ = call.run(queries.document, rfq, supplier, format)
    ending = "json" if format == "json" else f"{format}.xml"
    return download(content, f"{rfq}-order-{supplier}.{ending}")


@reads.get("/rfqs/{rfq}/journal")
def download_journal(call: Call, rfq: RfqId) -> Response:
    """The signed journal."""
    return StreamingResponse(call.run(export, rfq), 200, download_headers(f"{rfq}.jsonl"), BYTES)


@reads.get("/rfqs/{rfq}/report")
def download_report(call: Call, rfq: RfqId) -> Response:
    """The awards and the rounds as a workbook."""
    whole, terms = Paging(limit=limits.LOTS_PER_RFQ), call.run(rfqs.get, rfq)
    listed = call.run(lots.listing, rfq, whole)
    awards = call.run(every, lambda work, paging: lots.awards(work, rfq, paging))
    rounds = {lot.id: call.run(_rounds, rfq, lot.id) for lot in listed.items}
    return download(write_report(terms, listed.items, awards, rounds), f"{rfq}-report.xlsx")


def _decision(form: Submission) -> DecisionRequest:
    return form.checked(DecisionRequest, decision=form.text("decision"), reason=form.text("reason"))


def _rounds(work: Work, rfq: str, lot: str) -> list[Round]:
    return every(work, lambda work, paging: lots.rounds(work, rfq, lot, paging))
