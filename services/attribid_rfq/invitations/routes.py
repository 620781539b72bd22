"""``/v1/rfqs/{rfq}/invitations``"""

from attribid_rfq.invitations import actions
from attribid_rfq.rfqs import queries as rfqs
from attribid_rfq.roles import BUYERS, READERS
from attribid_schemas.base import Page
from attribid_schemas.correspondence import Invitation, InvitationLink
from attribid_schemas.problems import Code
from attribid_web.calls import Call, Post
from attribid_web.openapi import refuses
from attribid_web.parameters import RfqId, SupplierId
from attribid_web.routes import api_router

writes = api_router("invitations", BUYERS)
reads = api_router("invitations", READERS)
_ONE = "/v1/rfqs/{rfq}/invitations/{supplier}"
_BY_STATUS = refuses(Code.WRONG_STATUS)


@reads.get("/v1/rfqs/{rfq}/invitations")
def list_invitations(call: Call, rfq: RfqId) -> Page[Invitation]:
    """Who is invited, and who has accepted or declined."""
    return call.run(rfqs.invitations, rfq)


@writes.post(_ONE + "/resend", openapi_extra=_BY_STATUS)
def resend_invitation(call: Post, rfq: RfqId, supplier: SupplierId) -> Invitation:
    """Send one invitation again, by mail and by the supplier's webhooks."""
    return call.once(Invitation, actions.resend, rfq, supplier)


@writes.post(_ONE + "/links", status_code=201, openapi_extra=_BY_STATUS)
def create_invitation_link(call: Post, rfq: RfqId, supplier: SupplierId) -> InvitationLink:
    """Create a link to the supplier's bidding pages. Its `expires_at` says until when it works."""
    return call.once(InvitationLink, actions.link, rfq, supplier)


@writes.delete(_ONE + "/links", openapi_extra=_BY_STATUS)
def revoke_invitation_links(call: Call, rfq: RfqId, supplier: SupplierId) -> Invitation:
    """Revoke every link of this invitation, and sign out whoever has used one."""
    return call.run(actions.revoke_links, rfq, supplier)
