"""Signing in, with a key or a link, and signing out."""

import re

from fastapi import Request, Response

from attribid_rfq.pages.site import SITE, page, redirect
from attribid_rfq.roles import READERS
from attribid_rfq.sessions import actions
from attribid_store.access import sessions
from attribid_web.backend import Backend
from attribid_web.calls import Call
from attribid_web.forms.fields import Form
from attribid_web.forms.submission import SubmittedForm

public = SITE.router(None)
reads = SITE.router(READERS)

# Browsers treat a backslash as a slash and ignore tabs and line breaks, so none is allowed.
_LOCAL_PATH = re.compile(r"/(?!/)[!-\[\]-~]*")


@public.get("/enter/{token}")
def enter(request: Request, token: str, next: str = "/") -> Response:
    """Sign in with a single-use link. The redirect removes its token from the address bar."""
    with Backend.of(request).store.work() as work:
        session = actions.sign_in_with_link(work, token)
    return _signed_in(request, session, next) if session else redirect("/sign-in?stale=true")


@public.get("/sign-in")
def sign_in_form(request: Request, next: str = "/", stale: bool = False) -> Response:
    """Ask for a key."""
    return page(request, "sign_in.html", Form({"next": next}), stale=stale)


@public.post("/sign-in")
def sign_in(request: Request, form: SubmittedForm) -> Response:
    """Exchange a key for a session. Unlike other fields, a refused key is not shown again."""
    with form:
        with Backend.of(request).store.work() as work:
            session = actions.sign_in_with_key(work, form.values.pop("key", ""))
        return _signed_in(request, session, form.text("next") or "/")
    return page(request, "sign_in.html", form, stale=False)


@reads.post("/sign-out")
def sign_out(call: Call) -> Response:
    """End the session on the server, and delete the browser's cookie."""
    call.run(sessions.revoke, call.caller.key)
    response = redirect("/sign-in")
    response.delete_cookie(SITE.cookie, httponly=True)
    return response


def _signed_in(request: Request, session: str, wanted: str) -> Response:
    path = wanted if _LOCAL_PATH.fullmatch(wanted) else "/"
    return SITE.signed_in(session, path, public_url=Backend.of(request).store.settings.rfq_url)
