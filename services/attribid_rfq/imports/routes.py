"""``/v1/imports``"""

import secrets
from datetime import UTC, datetime
from email.message import Message
from http import HTTPStatus
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from attribid_formats import cxml
from attribid_formats.sheets import read_buyer_sheet
from attribid_rfq.imports import actions
from attribid_rfq.imports.actions import Imported
from attribid_rfq.roles import BUYERS
from attribid_rfq.sheets import actions as sheets
from attribid_rfq.sheets.parameters import Options
from attribid_schemas.base import Title
from attribid_schemas.currencies import Currency
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.results import Rfq
from attribid_schemas.sheets import SheetImport
from attribid_web.backend import Backend
from attribid_web.calls import Post, post_call
from attribid_web.errors import problem_response, refusal_for
from attribid_web.openapi import document_of, file_body, refuses
from attribid_web.parameters import Body, IdempotencyKey
from attribid_web.routes import api_router, authorise, bearer_key, read_body

writes = api_router("imports", BUYERS)
#: cXML has its API key inside the body, so these routes check the key themselves.
self_guarded = APIRouter(tags=["imports"])

_XML = "application/xml"
_XML_BODY = file_body(_XML)
#: A cXML sender never retries after a 4xx status, so these temporary faults are sent as 503.
_TEMPORARY = {Code.TOO_MANY_REQUESTS, Code.REQUEST_IN_PROGRESS}
_CXML_STATUSES: dict[int | str, dict[str, Any]] = {
    status: document_of(_XML)[200] | {"description": "A cXML Response with the same status."}
    for status in (200, 400, 401, 403, 404, 409, 413, 422, 503)
}
# Clients that were generated from release 0.1.0 expect this status in the description of the API.
_CXML_STATUSES[429] = _CXML_STATUSES[503] | {"description": "Not sent: throttling gives 503."}


def _charset(request: Request) -> str | None:
    header = Message()
    header["content-type"] = request.headers.get("content-type", "")
    return header.get_content_charset()


@writes.post(
    "/v1/imports/ubl",
    status_code=201,
    responses={200: {"model": Rfq, "description": "It had been imported before."}},
    openapi_extra=_XML_BODY | refuses(Code.ALREADY_EXISTS, Code.WRONG_STATUS),
)
def import_ubl(
    call: Post,
    request: Request,
    response: Response,
    data: Body,
    currency: Annotated[Currency | None, Query(description="If the document has none.")] = None,
) -> Rfq:
    """Make a draft from a UBL 2.0 or 2.1 RequestForQuotation, with one lot for each line."""
    imported = call.once(Imported, actions.from_ubl, data, currency, _charset(request))
    response.status_code = 201 if imported.is_new else 200
    return imported.rfq


@writes.post(
    "/v1/imports/sheet", status_code=201, openapi_extra=file_body("application/octet-stream")
)
def import_sheet(
    call: Post,
    data: Body,
    options: Options,
    currency: Annotated[Currency | None, Query(description="By default the sheet's.")] = None,
    title: Annotated[Title | None, Query(description="By default the sheet's title row.")] = None,
) -> SheetImport:
    """Make a draft of clock lots from a buyer's own sheet: CSV, xlsx, xls or ods.

    The answer says how each column was understood, and what was done with each other row.
    """
    currency = currency or sheets.require_currency(data, options)
    reading = read_buyer_sheet(data, currency, options)
    return call.once(SheetImport, sheets.create_draft, reading, currency, title)


@self_guarded.get(
    "/v1/imports/cxml",
    response_class=Response,
    responses={s: _CXML_STATUSES[s] for s in (200, 503)},
)
async def ping_cxml() -> Response:
    """cXML's ping, which needs no key."""
    return _cxml_response(200, "Send a QuoteRequest or a ProfileRequest to this URL with POST.")


@self_guarded.post(
    "/v1/imports/cxml", response_class=Response, responses=_CXML_STATUSES, openapi_extra=_XML_BODY
)
async def import_cxml(request: Request, key: IdempotencyKey = None) -> Response:
    """Import a cXML QuoteRequest (new, update or delete), or answer a ProfileRequest.

    The Sender's SharedSecret is a buyer's key. To attach files, send a multipart/related body.
    """
    backend, content_type = Backend.of(request), request.headers.get("content-type", "")
    try:
        data = await read_body(request)
        envelope = await run_in_threadpool(cxml.read_envelope, data, content_type)
        if not (secret := bearer_key(request) or envelope.shared_secret):
            raise Refusal(Code.UNAUTHENTICATED, "Give a buyer's key as the Sender's SharedSecret.")
        request.state.caller = await authorise(backend, secret, BUYERS)
        if envelope.asks_for_profile():
            url = backend.store.settings.rfq_url + request.url.path
            body = cxml.write_profile(url, payload_id=_payload_id(), timestamp=datetime.now(UTC))
            return Response(body, media_type=_XML)
        call = post_call(request, key, data)
        imported = await run_in_threadpool(call.once, Imported, actions.from_cxml, envelope)
    except Exception as error:
        return _cxml_refusal(refusal_for(error, request.state.request_id))
    rfq = imported.rfq
    lacks = "".join(f"; {each}" for each in rfq.missing[:5])
    lines = [f"{rfq.id} is {rfq.status}{lacks}", *map(str, rfq.not_carried)]
    return _cxml_response(200, "\n".join(lines))


def _cxml_refusal(refusal: Refusal) -> Response:
    status = 503 if refusal.code in _TEMPORARY else refusal.code.status
    response = _cxml_response(status, refusal.detail)
    if wait := problem_response(refusal).headers.get("Retry-After"):
        response.headers["Retry-After"] = wait
    return response


def _cxml_response(status: int, detail: str) -> Response:
    phrase, now = HTTPStatus(status).phrase, datetime.now(UTC)
    body = cxml.write_response(status, phrase, detail, payload_id=_payload_id(), timestamp=now)
    return Response(body, status, media_type=_XML)


def _payload_id() -> str:
    return f"{secrets.token_hex(12)}@attribid"
