"""Signing in, with a key or a link, and signing out."""

import re

from fastapi import Request, Response
from sqlmodel import col, select

from attribid_rfq.pages.forms import Form, Sent
from attribid_rfq.pages.site import SITE, go, page
from attribid_rfq.roles import READERS
from attribid_schemas.problems import Code, Refusal
from attribid_store.access import keys, sessions
from attribid_store.database.tables import KeyRow
from attribid_store.unit_of_work import Work
from attribid_web.backend import Backend
from attribid_web.calls import Call

public = SITE.router(None)
reads = SITE.router(READERS)

# Browsers take a backslash for a slash, and drop tabs and line breaks.
_LOCAL_PATH = re.compile(r"/(?!/)[!-\[\]-~]*")


@public.get("/enter/{token}")
def enter(request: Request, token: str, next: str = "/") -> Response:
    """Use up a sign-in link. The redirect takes its token out of the address bar."""
    with Backend.of(request).store.work() as work:
        link = sessions.find(work, "link", token, lock=True)
        session = sessions.session_from(work, link) if link and link.key_id else None
    return _signed_in(request, session, next) if session else go("/sign-in?stale=true")


@public.get("/sign-in")
def sign_in_form(request: Request, next: str = "/", stale: bool = False) -> Response:
    """Ask for a key."""
    return page(request, "sign_in.html", Form({"next": next}), stale=stale)


@public.post("/sign-in")
def sign_in(request: Request, form: Sent) -> Response:
    """Exchange a key for a session. Unlike other fields, a refused key is not shown back."""
    with form:
        with Backend.of(request).store.work() as work:
            session = _session_for(work, form.values.pop("key", ""))
        return _signed_in(request, session, form.text("next") or "/")
    return page(request, "sign_in.html", form, stale=False)


@reads.post("/sign-out")
def sign_out(call: Call) -> Response:
    """End the session here, not only in the browser."""
    call.run(sessions.revoke, call.caller.key)
    response = go("/sign-in")
    response.delete_cookie(SITE.cookie, httponly=True)
    return response


def _session_for(work: Work, key: str) -> str:
    live = KeyRow.digest == keys.digest(key), col(KeyRow.revoked_at).is_(None)
    row = work.session.exec(select(KeyRow).where(*live)).first()
    if row is None:
        raise Refusal.at(["key"], "is unknown or revoked; check it", Code.UNAUTHENTICATED)
    if row.role not in READERS:
        message = f"is a {row.role}'s, and these pages are for the buyer's side"
        raise Refusal.at(["key"], message, Code.FORBIDDEN)
    return sessions.key_session(work, row.id)


def _signed_in(request: Request, session: str, wanted: str) -> Response:
    path = wanted if _LOCAL_PATH.fullmatch(wanted) else "/"
    return SITE.signed_in(session, path, public_url=Backend.of(request).store.settings.rfq_url)
