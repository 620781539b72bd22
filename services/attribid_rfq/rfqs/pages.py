"""The console's list of RFQs."""

from fastapi import Request, Response

from attribid_rfq.pages.site import SITE, page
from attribid_rfq.rfqs import queries
from attribid_rfq.roles import READERS
from attribid_schemas.terms import RfqStatus
from attribid_store.paging import Paging
from attribid_web.calls import Call

reads = SITE.router(READERS)

_RFQS_PER_PAGE = 50


@reads.get("/")
def list_rfqs(
    request: Request, call: Call, status: RfqStatus | None = None, cursor: str | None = None
) -> Response:
    """List the RFQs, the newest first."""
    found = call.run(queries.listing, Paging(cursor, _RFQS_PER_PAGE), status)
    return page(request, "rfqs.html", found=found, only_status=status, cursor=cursor)
