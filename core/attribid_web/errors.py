"""Turns every error into a problem document (``application/problem+json``)."""

import logging
from collections.abc import Callable
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from attribid_schemas.problems import MEDIA_TYPE, Code, FieldError, Refusal
from attribid_schemas.reading import field_error
from attribid_store.database.connections import is_outage
from attribid_store.database.pool import DatabaseDown
from attribid_store.settings import SettingsError

log = logging.getLogger(__name__)

_NO_ROUTE = (
    "There is no such route; see /openapi.json. Check the port too: the intake service has "
    "/v1/supplier, and the RFQ service has the buyer's routes."
)
_HEADERS = {
    Code.UNAUTHENTICATED: {"WWW-Authenticate": "Bearer"},
    Code.REQUEST_IN_PROGRESS: {"Retry-After": "1"},
    Code.TOO_MANY_REQUESTS: {"Retry-After": "1"},
    Code.UNAVAILABLE: {"Retry-After": "1"},
}


def problem_response(refusal: Refusal) -> Response:
    """The HTTP response for a refusal."""
    body = refusal.problem().model_dump_json()
    return Response(body, refusal.code.status, _HEADERS.get(refusal.code), MEDIA_TYPE)


def refusal_for(error: Exception, request_id: str) -> Refusal:
    """What to tell the caller. An internal error is logged, and its details are not revealed."""
    if isinstance(error, Refusal):
        return error
    if isinstance(error, RequestValidationError):
        return Refusal.of_fields([_field_error(fault) for fault in error.errors()])
    if isinstance(error, HTTPException):
        if error.status_code == Code.METHOD_NOT_ALLOWED.status:
            return Refusal(Code.METHOD_NOT_ALLOWED, "See the Allow header for the methods here.")
        if error.status_code == Code.NOT_FOUND.status:
            return Refusal(Code.NOT_FOUND, _NO_ROUTE)
        return Refusal(Code.MALFORMED_BODY, error.detail)
    if isinstance(error, DatabaseDown | SettingsError) or is_outage(error):
        log.warning("The database is unavailable: %s", str(error).partition("\n")[0])
        return Refusal(
            Code.UNAVAILABLE, "The database is unavailable. Send the same request again."
        )
    log.error("A request failed", exc_info=error, extra={"request_id": request_id})
    return Refusal(
        Code.INTERNAL_ERROR, f"An internal error occurred. Give the operator the id {request_id}."
    )


def handle_errors(app: FastAPI, missing_page: Callable[[Request], Response]) -> None:
    """Answer refusals with problem documents. ``Observe`` does so for every other failure."""

    async def handle(request: Request, error: Exception) -> Response:
        if isinstance(error, HTTPException) and _wants_a_missing_page(request, error):
            return missing_page(request)
        response = problem_response(refusal_for(error, request.state.request_id))
        if isinstance(error, HTTPException):
            response.headers.update(error.headers or {})
        return response

    for kind in (Refusal, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, handle)


def _wants_a_missing_page(request: Request, error: HTTPException) -> bool:
    return (
        error.status_code == Code.NOT_FOUND.status
        and "text/html" in request.headers.get("accept", "")
        and not request.scope["path"].startswith("/v1/")
    )


def _field_error(fault: dict[str, Any]) -> FieldError:
    place, *path = fault["loc"]
    if not path and not fault.get("ctx", {}).get("path"):
        path = [place]
    return field_error(fault | {"loc": path})
