"""``/v1/supplier/rfqs/{rfq}/bid-files``"""

from typing import Annotated

from fastapi import Query, Response

from attribid_intake.context import SUPPLIERS, CurrentSupplier
from attribid_intake.notes import actions
from attribid_schemas.bid_notes import BidFile
from attribid_schemas.problems import Code
from attribid_web.calls import Call, Post
from attribid_web.downloads import BYTES, download
from attribid_web.openapi import document_of, file_body, refuses
from attribid_web.parameters import BidFileId, Body, RfqId
from attribid_web.routes import api_router

router = api_router("bids", SUPPLIERS)
_FILES = "/v1/supplier/rfqs/{rfq}/bid-files"


@router.post(_FILES, status_code=201, openapi_extra=file_body(BYTES) | refuses(Code.WRONG_STATUS))
def upload_bid_file(
    call: Post,
    context: CurrentSupplier,
    rfq: RfqId,
    name: Annotated[str, Query(description="The file's name.")],
    data: Body,
) -> BidFile:
    """Upload a file as the body. Then put its id in the `attachments` of one or more moves.

    The buyer learns of the file only when it can read a move that names it.
    """
    return call.once(BidFile, actions.upload, context.supplier, rfq, name, data)


@router.get(_FILES + "/{file}", response_class=Response, responses=document_of(BYTES))
def get_bid_file(call: Call, context: CurrentSupplier, rfq: RfqId, file: BidFileId) -> Response:
    """Download a file that you have uploaded."""
    row = call.run(actions.own_file, context.supplier, rfq, file)
    return download(row.data, row.name)
