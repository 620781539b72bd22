"""Listing invitations, sending one again, and making and revoking its links."""

from sqlmodel import col, select

from attribid_schemas.base import Page
from attribid_schemas.correspondence import Invitation, InvitationLink
from attribid_schemas.problems import Code, Refusal
from attribid_store.access import sessions
from attribid_store.database.tables import InvitationRow, SupplierRow
from attribid_store.unit_of_work import Work
from attribid_usecases.lifecycle import note, require_not_over
from attribid_usecases.lookups import find_invitation, find_rfq


def listing(work: Work, rfq_id: str) -> Page[Invitation]:
    """Each supplier's, in the RFQ's order."""
    find_rfq(work, rfq_id)
    query = (
        select(InvitationRow, SupplierRow).join(SupplierRow).where(InvitationRow.rfq_id == rfq_id)
    )
    rows = work.session.exec(query.order_by(col(InvitationRow.position)))
    return Page(items=[_shown(*pair) for pair in rows])


def resend(work: Work, rfq_id: str, supplier: str) -> Invitation:
    """Mail the invitation again, with a new link."""
    invitation = _published(work, rfq_id, supplier)
    require_not_over(find_rfq(work, rfq_id))
    note(work, rfq_id, "resent", supplier)
    work.emit("invitation.sent", rfq_id, supplier=supplier, reason=None)
    return invitation


def link(work: Work, rfq_id: str, supplier: str) -> InvitationLink:
    """A new link, for the buyer to pass on."""
    _published(work, rfq_id, supplier)
    note(work, rfq_id, "made_link", supplier)
    url, row = sessions.invitation_link(work, rfq_id, supplier)
    return InvitationLink(url=url, expires_at=row.expires_at)


def revoke_links(work: Work, rfq_id: str, supplier: str) -> Invitation:
    """End every link so far, and sign out whoever has used one."""
    invitation = _published(work, rfq_id, supplier)
    note(work, rfq_id, "revoked_links", supplier)
    sessions.revoke_invitation(work, rfq_id, supplier)
    return invitation


def _published(work: Work, rfq_id: str, supplier: str) -> Invitation:
    row = find_invitation(work, rfq_id, supplier)
    if find_rfq(work, rfq_id).published_at is None:
        raise Refusal(Code.WRONG_STATUS, "Suppliers cannot see a draft; open the RFQ first.")
    return _shown(row, work.session.get_one(SupplierRow, supplier))


def _shown(row: InvitationRow, supplier: SupplierRow) -> Invitation:
    who = {"supplier": supplier.id, "name": supplier.name, "email": supplier.email}
    return Invitation(**who, **row.terms or {}, status=row.status, reason=row.reason)
