"""The routes for a supplier's moves."""

from functools import partial
from typing import Any

from fastapi import Response
from pydantic import BaseModel

from attribid_intake.bids import actions, queries
from attribid_intake.context import SUPPLIERS, CurrentSupplier, context_of
from attribid_schemas import limits
from attribid_schemas.base import Page
from attribid_schemas.bids import (
    BidRequest,
    FinalOfferRequest,
    LeaveRequest,
    MoveResults,
    MovesRequest,
    Receipt,
    StayRequest,
    StopRequest,
)
from attribid_schemas.problems import Code
from attribid_schemas.reading import load_json
from attribid_web.calls import Call
from attribid_web.openapi import refuses
from attribid_web.parameters import IdempotencyKey, LotId, Paged, RfqId
from attribid_web.routes import api_router
from attribid_web.shortcuts import JsonBytes, PlainRequest, Shortcut

router = api_router("bids", SUPPLIERS)
_LOT = "/v1/supplier/rfqs/{rfq}/lots/{lot}"
_ANY_MOVE = Code.ROUND_CLOSED, Code.LOT_PAUSED, Code.SUPPLIER_OUT


@router.post(
    _LOT + "/bids",
    status_code=201,
    response_model=Receipt,
    openapi_extra=refuses(*_ANY_MOVE, Code.WRONG_STATUS, Code.ILLEGAL_BID, Code.JUMP_UNCONFIRMED),
)
async def place_bid(
    context: CurrentSupplier, rfq: RfqId, lot: LotId, body: BidRequest, key: IdempotencyKey = None
) -> Response:
    """Place a bid or a quote. Your last bid in a round is the one that counts.

    If you send the same bid again, you get the same receipt.
    """
    return JsonBytes(await actions.accept(context, rfq, lot, body, key), 201)


@router.post(
    _LOT + "/leave",
    status_code=201,
    response_model=Receipt,
    openapi_extra=refuses(*_ANY_MOVE, Code.LEADER_BOUND),
)
async def leave_lot(
    context: CurrentSupplier, rfq: RfqId, lot: LotId, body: LeaveRequest, key: IdempotencyKey = None
) -> Response:
    """Leave the lot permanently, and withdraw any bid of this round.

    A leader's standing bid stays binding. In a clock lot, leaving means "no bid", or a stop at your
    standing price, and you can replace it until the round closes.
    """
    return JsonBytes(await actions.accept(context, rfq, lot, body, key), 201)


@router.post(
    _LOT + "/stay",
    status_code=201,
    response_model=Receipt,
    openapi_extra=refuses(*_ANY_MOVE, Code.WRONG_STATUS),
)
async def stay_in_lot(
    context: CurrentSupplier, rfq: RfqId, lot: LotId, body: StayRequest, key: IdempotencyKey = None
) -> Response:
    """In a clock lot, accept this round's ask and stay in."""
    return JsonBytes(await actions.accept(context, rfq, lot, body, key), 201)


@router.post(
    _LOT + "/stop",
    status_code=201,
    response_model=Receipt,
    openapi_extra=refuses(*_ANY_MOVE, Code.WRONG_STATUS, Code.ILLEGAL_BID, Code.JUMP_UNCONFIRMED),
)
async def stop_in_lot(
    context: CurrentSupplier, rfq: RfqId, lot: LotId, body: StopRequest, key: IdempotencyKey = None
) -> Response:
    """In a clock lot, name your last price. Your offer still stands at that price."""
    return JsonBytes(await actions.accept(context, rfq, lot, body, key), 201)


@router.post(
    _LOT + "/final-offer",
    status_code=201,
    response_model=Receipt,
    openapi_extra=refuses(*_ANY_MOVE, Code.WRONG_STATUS, Code.ILLEGAL_BID),
)
async def answer_final_offer(
    context: CurrentSupplier,
    rfq: RfqId,
    lot: LotId,
    body: FinalOfferRequest,
    key: IdempotencyKey = None,
) -> Response:
    """Choose what to supply at the buyer's final prices, or decline."""
    return JsonBytes(await actions.accept(context, rfq, lot, body, key), 201)


@router.post(
    "/v1/supplier/rfqs/{rfq}/moves",
    response_model=MoveResults,
    openapi_extra=refuses(
        *_ANY_MOVE, Code.LEADER_BOUND, Code.WRONG_STATUS, Code.ILLEGAL_BID, Code.JUMP_UNCONFIRMED
    ),
)
async def make_moves(
    context: CurrentSupplier, rfq: RfqId, body: MovesRequest, key: IdempotencyKey = None
) -> Response:
    """Make moves in many lots with one request. Each move gets a receipt or an error."""
    return JsonBytes(await actions.accept_many(context, rfq, body, key))


@router.get(_LOT + "/bids")
def list_bids(
    call: Call, context: CurrentSupplier, rfq: RfqId, lot: LotId, paging: Paged
) -> Page[Receipt]:
    """The receipts of all your moves in this lot, the oldest first.

    A sealed move is listed only for the key that made it, and for keys rotated from that one.
    """
    return call.run(queries.history, context.supplier, rfq, lot, paging)


def _read(model: type[BaseModel], request: PlainRequest) -> list[Any]:
    key = request.headers.get(b"idempotency-key", b"").decode("ascii")
    if request.query or len(key) > limits.IDEMPOTENCY_KEY_CHARACTERS:
        raise ValueError
    body = model.model_validate(load_json(request.body))
    return [context_of(request.app, request.caller), *request.ids, body, key or None]


shortcuts = [
    Shortcut.to(router, make_moves, partial(_read, MovesRequest)),
    Shortcut.to(router, place_bid, partial(_read, BidRequest)),
    Shortcut.to(router, stay_in_lot, partial(_read, StayRequest)),
]
