"""``/v1/supplier/rfqs/{rfq}/reply``, ``/attachments`` and ``/clarifications``"""

from fastapi import Response

from attribid_intake.context import SUPPLIERS, CurrentSupplier
from attribid_intake.correspondence import actions
from attribid_schemas.base import Page
from attribid_schemas.correspondence import AskRequest, Attachment, ClarificationView, ReplyRequest
from attribid_schemas.problems import Code
from attribid_schemas.views import RfqView
from attribid_web.calls import Call, Post
from attribid_web.downloads import BYTES, download
from attribid_web.openapi import document_of, refuses
from attribid_web.parameters import AttachmentId, Paged, RfqId
from attribid_web.routes import api_router

router = api_router("correspondence", SUPPLIERS)
_RFQ = "/v1/supplier/rfqs/{rfq}"


@router.post(_RFQ + "/reply", openapi_extra=refuses(Code.WRONG_STATUS, Code.SUPPLIER_OUT))
def reply(call: Post, context: CurrentSupplier, rfq: RfqId, body: ReplyRequest) -> RfqView:
    """Accept the invitation, or decline it and leave its lots. You can bid without replying."""
    return call.once(RfqView, actions.reply, context.supplier, rfq, body)


@router.get(_RFQ + "/attachments")
def list_attachments(call: Call, context: CurrentSupplier, rfq: RfqId) -> Page[Attachment]:
    """The files that the buyer has attached to the RFQ."""
    return call.run(actions.attachments, context.supplier, rfq)


@router.get(
    _RFQ + "/attachments/{attachment}", response_class=Response, responses=document_of(BYTES)
)
def get_attachment(
    call: Call, context: CurrentSupplier, rfq: RfqId, attachment: AttachmentId
) -> Response:
    """Download one of the buyer's files."""
    row = call.run(actions.attachment, context.supplier, rfq, attachment)
    return download(row.data, row.name)


@router.post(_RFQ + "/clarifications", status_code=201, openapi_extra=refuses(Code.WRONG_STATUS))
def ask(call: Post, context: CurrentSupplier, rfq: RfqId, body: AskRequest) -> ClarificationView:
    """Ask the buyer a question. It may show the answer to all suppliers, without your name."""
    return call.once(ClarificationView, actions.ask, context.supplier, rfq, body.question)


@router.get(_RFQ + "/clarifications")
def list_clarifications(
    call: Call, context: CurrentSupplier, rfq: RfqId, paging: Paged
) -> Page[ClarificationView]:
    """Your questions, the public answers, and the buyer's announcements, the newest first."""
    return call.run(actions.clarifications, context.supplier, rfq, paging)
