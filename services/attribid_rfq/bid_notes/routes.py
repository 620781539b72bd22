"""``/v1/rfqs/{rfq}/bid-notes`` and ``/bid-files``"""

from typing import Annotated

from fastapi import Query, Response

from attribid_rfq.bid_notes import queries
from attribid_rfq.roles import READERS
from attribid_schemas.base import Name, Page
from attribid_schemas.bid_notes import BidNote
from attribid_web.calls import Call
from attribid_web.downloads import BYTES, download
from attribid_web.openapi import document_of
from attribid_web.parameters import BidFileId, Paged, RfqId
from attribid_web.routes import api_router

reads = api_router("lots", READERS)


@reads.get("/v1/rfqs/{rfq}/bid-notes")
def list_bid_notes(
    call: Call,
    rfq: RfqId,
    paging: Paged,
    lot: Annotated[Name | None, Query(description="Only the notes in this lot.")] = None,
) -> Page[BidNote]:
    """The notes and files of the moves that you can read. `limit` counts lots.

    A sealed move's note appears when its round closes. A stop's note appears only if you are shown
    the stop's price.
    """
    return call.run(queries.listing, rfq, lot, paging)


@reads.get("/v1/rfqs/{rfq}/bid-files/{file}", response_class=Response, responses=document_of(BYTES))
def get_bid_file(call: Call, rfq: RfqId, file: BidFileId) -> Response:
    """Download a file that is listed in `bid-notes`."""
    row = call.run(queries.file, rfq, file)
    return download(row.data, row.name)
