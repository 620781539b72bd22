"""An RFQ's suppliers: inviting, inviting again, and their links."""

from typing import Any

from fastapi import Request, Response

from attribid_rfq.invitations import actions
from attribid_rfq.pages import standing
from attribid_rfq.pages.forms import Form, Sent
from attribid_rfq.pages.paging import every
from attribid_rfq.pages.site import SITE, go, page, rfq_path
from attribid_rfq.rfqs import actions as rfqs
from attribid_rfq.roles import BUYERS, READERS
from attribid_rfq.suppliers import actions as suppliers
from attribid_schemas.correspondence import Invitation, InvitationLink
from attribid_schemas.results import Rfq
from attribid_schemas.rfqs import InvitationRequest
from attribid_web.calls import Call, PlainCall
from attribid_web.parameters import RfqId, SupplierId

writes = SITE.router(BUYERS)
reads = SITE.router(READERS)
_ALL = "/rfqs/{rfq}/suppliers"
_ONE = _ALL + "/{supplier}"


@reads.get(_ALL)
def list_invitations(request: Request, call: Call, rfq: RfqId) -> Response:
    """Who is invited, and what each has said."""
    return _invitations(request, call, rfq, None)


@writes.post(_ALL)
def invite(call: Call, form: Sent, rfq: RfqId) -> Response:
    """Invite one more."""
    with form:
        sent = form.checked(InvitationRequest, supplier=form.text("supplier"))
        form.once(Rfq, rfqs.invite, rfq, sent.supplier)
        return go(rfq_path(rfq) + "/suppliers")
    return _invitations(form.request, call, rfq, form)


@writes.post(_ONE + "/resend")
def resend(call: Call, form: Sent, rfq: RfqId, supplier: SupplierId) -> Response:
    """Send the invitation again."""
    resent = None
    with form:
        resent = form.once(Invitation, actions.resend, rfq, supplier)
    return _invitations(form.request, call, rfq, form, resent=resent)


@writes.post(_ONE + "/link")
def make_link(call: Call, form: Sent, rfq: RfqId, supplier: SupplierId) -> Response:
    """Show a new link, for the buyer to pass on."""
    link = None
    with form:
        link = form.once(InvitationLink, actions.link, rfq, supplier)
    return _invitations(form.request, call, rfq, form, link=link, linked=supplier)


@writes.post(_ONE + "/revoke")
def revoke_links(call: Call, form: Sent, rfq: RfqId, supplier: SupplierId) -> Response:
    """End the supplier's links."""
    revoked = None
    with form:
        revoked = call.run(actions.revoke_links, rfq, supplier)
    return _invitations(form.request, call, rfq, form, revoked=revoked)


def _invitations(
    request: Request, call: PlainCall, rfq: str, form: Form | None, **done: Any
) -> Response:
    head = call.run(standing.heading, rfq)
    register = sorted(call.run(every, suppliers.listing), key=lambda each: each.name)
    others = [(each.id, each.name) for each in register if each.id not in head.names]
    return page(request, "invitations.html", form, head=head, others=others, done=done)
