"""The pages for an RFQ's files, and for suppliers' questions and the buyer's announcements."""

from fastapi import Request, Response

from attribid_rfq.correspondence import actions, queries
from attribid_rfq.pages.site import SITE, page, redirect, rfq_path
from attribid_rfq.rfqs import queries as rfqs
from attribid_rfq.roles import BUYERS, READERS
from attribid_schemas.correspondence import (
    AnnounceRequest,
    Attachment,
    Clarification,
    ClarifyRequest,
)
from attribid_schemas.problems import Refusal
from attribid_store.paging import Paging
from attribid_usecases.correspondence import find_attachment
from attribid_web.calls import Call, PlainCall
from attribid_web.downloads import download
from attribid_web.forms.fields import Form
from attribid_web.forms.submission import SubmittedForm
from attribid_web.parameters import AttachmentId, PathName, RfqId

writes = SITE.router(BUYERS)
reads = SITE.router(READERS)
_FILES, _MESSAGES = "/rfqs/{rfq}/files", "/rfqs/{rfq}/messages"
_MESSAGES_PER_PAGE = 50


@reads.get(_FILES)
def list_files(request: Request, call: Call, rfq: RfqId) -> Response:
    """List the RFQ's attachments."""
    return _files(request, call, rfq, None)


@writes.post(_FILES)
def attach(call: Call, form: SubmittedForm, rfq: RfqId) -> Response:
    """Attach a file."""
    form.aliases = {"name": "file"}
    with form:
        if not form.files or not form.files[0][1]:
            raise Refusal.at(["file"], "is missing or empty; choose one")
        form.once(Attachment, actions.attach, rfq, *form.files[0])
        return redirect(rfq_path(rfq) + "/files")
    return _files(form.request, call, rfq, form)


@reads.get(_FILES + "/{attachment}")
def download_file(call: Call, rfq: RfqId, attachment: AttachmentId) -> Response:
    """Download an attachment."""
    row = call.run(find_attachment, rfq, attachment)
    return download(row.data, row.name)


@writes.post(_FILES + "/{attachment}/remove")
def detach(call: Call, form: SubmittedForm, rfq: RfqId, attachment: AttachmentId) -> Response:
    """Remove an attachment from a draft."""
    with form:
        form.once(Attachment, actions.detach, rfq, attachment)
        return redirect(rfq_path(rfq) + "/files")
    return _files(form.request, call, rfq, form)


@reads.get(_MESSAGES)
def list_messages(request: Request, call: Call, rfq: RfqId, cursor: str | None = None) -> Response:
    """List the messages, the newest first."""
    return _messages(request, call, rfq, None, cursor)


@writes.post(_MESSAGES)
def announce(call: Call, form: SubmittedForm, rfq: RfqId) -> Response:
    """Send a message to all invited suppliers."""
    with form:
        sent = form.checked(AnnounceRequest, text=form.text("text"))
        form.once(Clarification, actions.announce, rfq, sent.text)
        return redirect(rfq_path(rfq) + "/messages")
    return _messages(form.request, call, rfq, form)


@writes.get(_MESSAGES + "/{message}")
def answer_form(request: Request, call: Call, rfq: RfqId, message: PathName) -> Response:
    """Show a question on a page that does not update itself, so that typing is not lost."""
    return _question(request, call, rfq, message, None)


@writes.post(_MESSAGES + "/{message}")
def answer(call: Call, form: SubmittedForm, rfq: RfqId, message: PathName) -> Response:
    """Send the answer to the supplier that asked, or to all suppliers."""
    with form:
        public = form.text("to") == "all"
        reworded = form.text("question") if public else None
        sent = form.checked(
            ClarifyRequest, answer=form.text("answer"), public=public, question=reworded
        )
        form.once(Clarification, actions.answer, rfq, message, sent)
        return redirect(rfq_path(rfq) + "/messages")
    return _question(form.request, call, rfq, message, form)


def _files(request: Request, call: PlainCall, rfq: str, form: Form | None) -> Response:
    head, files = call.run(rfqs.heading, rfq), call.run(actions.attachments, rfq).items
    return page(request, "files.html", form, head=head, files=files)


def _messages(
    request: Request, call: PlainCall, rfq: str, form: Form | None, cursor: str | None = None
) -> Response:
    found = call.run(actions.clarifications, rfq, Paging(cursor, _MESSAGES_PER_PAGE))
    head = call.run(rfqs.heading, rfq)
    return page(request, "messages.html", form, head=head, found=found, cursor=cursor)


def _question(
    request: Request, call: PlainCall, rfq: str, message: str, form: Form | None
) -> Response:
    head, asked = (
        call.run(rfqs.heading, rfq),
        call.run(queries.supplier_question, rfq, message),
    )
    return page(request, "answer.html", form, head=head, asked=asked)
