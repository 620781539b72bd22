"""``/v1/rfqs/{rfq}/attachments`` and ``/clarifications``"""

from typing import Annotated

from fastapi import Path, Query, Response

from attribid_rfq.correspondence import actions
from attribid_rfq.roles import BUYERS, READERS
from attribid_schemas.base import Page
from attribid_schemas.correspondence import (
    AnnounceRequest,
    Attachment,
    Clarification,
    ClarifyRequest,
)
from attribid_schemas.problems import Code
from attribid_usecases.correspondence import find_attachment
from attribid_web.calls import Call, Post
from attribid_web.downloads import BYTES, download
from attribid_web.openapi import document_of, file_body, refuses
from attribid_web.parameters import AttachmentId, Body, Paged, PathName, RfqId
from attribid_web.routes import api_router

writes = api_router("correspondence", BUYERS)
reads = api_router("correspondence", READERS)
_FILES, _MESSAGES = "/v1/rfqs/{rfq}/attachments", "/v1/rfqs/{rfq}/clarifications"
_BY_STATUS = refuses(Code.WRONG_STATUS)
ClarificationId = Annotated[
    PathName, Path(description="Its id.", examples=["msg_1f0e3dad99908345"])
]


@writes.post(_FILES, status_code=201, openapi_extra=file_body(BYTES) | _BY_STATUS)
def attach_file(
    call: Post, rfq: RfqId, name: Annotated[str, Query(description="The file's name.")], data: Body
) -> Attachment:
    """Attach a specification. The body is the file."""
    return call.once(Attachment, actions.attach, rfq, name, data)


@writes.delete(_FILES + "/{attachment}", openapi_extra=_BY_STATUS)
def detach_file(call: Call, rfq: RfqId, attachment: AttachmentId) -> Attachment:
    """Remove a file from a draft."""
    return call.run(actions.detach, rfq, attachment)


@reads.get(_FILES)
def list_attachments(call: Call, rfq: RfqId) -> Page[Attachment]:
    """The RFQ's files."""
    return call.run(actions.attachments, rfq)


@reads.get(_FILES + "/{attachment}", response_class=Response, responses=document_of(BYTES))
def get_attachment(call: Call, rfq: RfqId, attachment: AttachmentId) -> Response:
    """One file, as a download."""
    row = call.run(find_attachment, rfq, attachment)
    return download(row.data, row.name)


@reads.get(_MESSAGES)
def list_clarifications(call: Call, rfq: RfqId, paging: Paged) -> Page[Clarification]:
    """Suppliers' questions, your answers and announcements, the newest first."""
    return call.run(actions.clarifications, rfq, paging)


@writes.post(_MESSAGES, status_code=201, openapi_extra=_BY_STATUS)
def announce(call: Post, rfq: RfqId, body: AnnounceRequest) -> Clarification:
    """Send a message to all invited suppliers."""
    return call.once(Clarification, actions.announce, rfq, body.text)


@writes.post(_MESSAGES + "/{clarification}/answer", openapi_extra=_BY_STATUS)
def answer_clarification(
    call: Post, rfq: RfqId, clarification: ClarificationId, body: ClarifyRequest
) -> Clarification:
    """Answer a supplier's question: privately, or to all suppliers without naming the asker."""
    return call.once(Clarification, actions.answer, rfq, clarification, body)
