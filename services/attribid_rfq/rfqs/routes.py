"""``/v1/rfqs``"""

from attribid_rfq.rfqs import actions, queries
from attribid_rfq.roles import BUYERS, READERS
from attribid_schemas.base import Name, Page
from attribid_schemas.problems import Code
from attribid_schemas.results import Rfq, RfqSummary, RfqUpdate
from attribid_schemas.rfqs import CancelRequest, InvitationRequest, RfqRequest
from attribid_schemas.terms import RfqStatus
from attribid_web.calls import Call, Post
from attribid_web.openapi import refuses
from attribid_web.parameters import Paged, RfqId
from attribid_web.routes import api_router

writes = api_router("rfqs", BUYERS)
reads = api_router("rfqs", READERS)
_BY_STATUS = refuses(Code.WRONG_STATUS)


@writes.post("/v1/rfqs", status_code=201, openapi_extra=refuses(Code.ALREADY_EXISTS))
def create_rfq(call: Post, body: RfqRequest) -> Rfq:
    """Store a draft. No supplier sees it until it is opened."""
    return call.once(Rfq, actions.create, body)


@writes.put("/v1/rfqs/{rfq}", openapi_extra=refuses(Code.WRONG_STATUS, Code.ALREADY_EXISTS))
def update_rfq(call: Call, rfq: RfqId, body: RfqUpdate) -> Rfq:
    """Replace a draft, its lots and its suppliers. What is left out gets its default."""
    return call.run(actions.replace, rfq, body)


@writes.post("/v1/rfqs/{rfq}/open", openapi_extra=_BY_STATUS)
def open_rfq(call: Post, rfq: RfqId) -> Rfq:
    """Fix the terms, and open round 1 of every lot, now or at `opens_at`."""
    return call.once(Rfq, actions.open_rfq, rfq)


@writes.post("/v1/rfqs/{rfq}/invitations", openapi_extra=_BY_STATUS)
def invite_supplier(call: Post, rfq: RfqId, body: InvitationRequest) -> Rfq:
    """Invite one more supplier. In an open RFQ it joins the open lots at their current asks.

    In a clock lot it quotes in the current round, unless that is the last. In an `additive` lot,
    the guarantees on efficiency and price do not cover a supplier that joins after round 1: the
    asks may already be too low for its best offer.
    """
    return call.once(Rfq, actions.invite, rfq, body.supplier, body.stated_terms())


@writes.post("/v1/rfqs/{rfq}/cancel", openapi_extra=_BY_STATUS)
def cancel_rfq(call: Post, rfq: RfqId, body: CancelRequest | None = None) -> Rfq:
    """Cancel every lot that has not ended. Awards already made stay valid."""
    return call.once(Rfq, actions.cancel, rfq, body.reason if body else None)


@reads.get("/v1/rfqs")
def list_rfqs(
    call: Call,
    paging: Paged,
    status: RfqStatus | None = None,
    external_reference: Name | None = None,
) -> Page[RfqSummary]:
    """The RFQs, the newest first. They can be filtered by status or by external reference."""
    return call.run(queries.listing, paging, status, external_reference)


@reads.get("/v1/rfqs/{rfq}")
def get_rfq(call: Call, rfq: RfqId) -> Rfq:
    """An RFQ and the terms of its lots."""
    return call.run(queries.get, rfq)
