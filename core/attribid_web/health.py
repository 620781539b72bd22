"""Liveness and readiness. These routes need no key, and reveal nothing about any auction."""

from fastapi import APIRouter, Request
from starlette.concurrency import run_in_threadpool

from attribid_schemas.problems import Code, Refusal
from attribid_schemas.terms import Health
from attribid_store.database.connections import SCHEMA_REVISION
from attribid_store.database.pool import DatabaseDown
from attribid_store.settings import SettingsError
from attribid_store.unit_of_work import Store
from attribid_web.backend import Backend

router = APIRouter(tags=["health"])


@router.get("/healthz")
async def healthz() -> Health:
    """The process is running."""
    return Health(status="ok")


@router.get("/readyz")
async def readyz(request: Request) -> Health:
    """The database answers and is migrated. Without Redis the service is degraded, but ready."""
    backend = Backend.of(request)
    try:
        rows = await backend.pool.fetch("SELECT version_num FROM alembic_version")
    except DatabaseDown:
        rows = []
    if not rows or rows[0]["version_num"] < SCHEMA_REVISION:
        detail = "The database is unavailable or not migrated. Start it, or run `attribid migrate`."
        raise Refusal(Code.UNAVAILABLE, detail)
    return await run_in_threadpool(_check_rest, backend.store)


def _check_rest(store: Store) -> Health:
    try:
        _ = store.cipher
    except SettingsError as error:
        raise Refusal(Code.UNAVAILABLE, str(error)) from None
    return Health(status="ok" if store.signals and store.signals.reachable() else "degraded")
