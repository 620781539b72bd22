"""``/v1/supplier/rfqs/{rfq}/sheet``"""

from typing import Annotated

from fastapi import Depends, Query, Response

from attribid_formats.sheets import MEDIA_TYPES, Form
from attribid_intake.context import SUPPLIERS, CurrentSupplier
from attribid_intake.rfqs import queries as rfqs
from attribid_intake.sheets import actions
from attribid_schemas import limits
from attribid_schemas.base import Name
from attribid_schemas.bids import SheetReceipts
from attribid_schemas.problems import Code
from attribid_schemas.views import RfqView
from attribid_web.calls import Call, Post
from attribid_web.downloads import BYTES, download_headers
from attribid_web.openapi import document_of, file_body, refuses
from attribid_web.parameters import Body, RfqId
from attribid_web.routes import api_router

router = api_router("bids", SUPPLIERS)
_SHEET = "/v1/supplier/rfqs/{rfq}/sheet"
_REFUSALS = refuses(
    Code.WRONG_STATUS, Code.JUMP_UNCONFIRMED, Code.ROUND_CLOSED, Code.LOT_PAUSED, Code.SUPPLIER_OUT
)


def _rfq(call: Call, context: CurrentSupplier, rfq: RfqId) -> RfqView:
    return call.run(rfqs.get, context.supplier, rfq)


_VisibleRfq = Annotated[RfqView, Depends(_rfq)]


@router.get(
    _SHEET,
    response_class=Response,
    responses=document_of(*MEDIA_TYPES.values()),
    openapi_extra=refuses(Code.WRONG_STATUS),
)
async def get_sheet(context: CurrentSupplier, view: _VisibleRfq, format: Form = "csv") -> Response:
    """The bid sheet for the current round. It has a row for each price that you can give now."""
    data, name = await actions.blank(context, view, format)
    return Response(data, headers=download_headers(name), media_type=MEDIA_TYPES[format])


@router.post(_SHEET, status_code=201, openapi_extra=file_body(BYTES) | _REFUSALS)
async def submit_sheet(
    call: Post,
    context: CurrentSupplier,
    view: _VisibleRfq,
    data: Body,
    attachment: Annotated[
        tuple[Name, ...],
        Query(
            max_length=limits.FILES_PER_MOVE,
            description="The id of an uploaded file to attach to every bid. It can be repeated.",
        ),
    ] = (),
    confirm_jump: Annotated[
        bool, Query(description="Confirms prices of 0, and prices far from your last.")
    ] = False,
    confirm_rfq: Annotated[
        bool, Query(description="Confirms that a sheet which names no RFQ is meant for this one.")
    ] = False,
) -> SheetReceipts:
    """Place all the bids in a filled sheet, or none. The body is a CSV, xlsx, xls or ods file.

    In a refusal, each error's `field` is a cell. The sheet's notes and remarks go to the buyer with
    the bids. With an Idempotency-Key, a retry gets the same receipts even after the round closed.
    """
    options = actions.Options(attachment, confirm_jump, confirm_rfq)
    return await actions.submit(context, call, view, data, options)
