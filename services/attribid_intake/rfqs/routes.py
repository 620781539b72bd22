"""``/v1/supplier`` and ``/v1/supplier/rfqs``"""

from attribid_intake.context import SUPPLIERS, CurrentSupplier
from attribid_intake.rfqs import queries
from attribid_schemas.base import Page
from attribid_schemas.terms import RfqStatus
from attribid_schemas.views import Identity, RfqView
from attribid_web.calls import Call
from attribid_web.parameters import Paged, RfqId
from attribid_web.routes import api_router

router = api_router("invitations", SUPPLIERS)


@router.get("/v1/supplier")
def get_identity(call: Call, context: CurrentSupplier) -> Identity:
    """The supplier that this key belongs to."""
    return call.run(queries.identity, context.supplier)


@router.get("/v1/supplier/rfqs")
def list_rfqs(
    call: Call, context: CurrentSupplier, paging: Paged, status: RfqStatus | None = None
) -> Page[RfqView]:
    """The RFQs to which you are invited, the newest first."""
    return call.run(queries.listing, context.supplier, paging, status)


@router.get("/v1/supplier/rfqs/{rfq}")
def get_rfq(call: Call, context: CurrentSupplier, rfq: RfqId) -> RfqView:
    """One RFQ. If you are not invited to it, the answer is 404."""
    return call.run(queries.get, context.supplier, rfq)
