"""The page on which an admin manages the keys of the buyer's organisation."""

from fastapi import Request, Response

from attribid_rfq.keys import actions, queries
from attribid_rfq.pages.paging import all_pages
from attribid_rfq.pages.site import SITE, page, redirect
from attribid_rfq.roles import ADMINS
from attribid_schemas.keys import KeyRequest, KeyWithSecret
from attribid_web.calls import Call, PlainCall
from attribid_web.forms.fields import Form
from attribid_web.forms.submission import SubmittedForm
from attribid_web.parameters import PathName

admin = SITE.router(ADMINS)


@admin.get("/keys")
def list_keys(request: Request, call: Call) -> Response:
    """List the keys, including revoked ones, because journals refer to them."""
    return _keys(request, call, None)


@admin.post("/keys")
def create_key(call: Call, form: SubmittedForm) -> Response:
    """Create a key, and show its secret this one time."""
    with form:
        sent = form.checked(KeyRequest, name=form.text("name"), role=form.text("role"))
        return _keys(form.request, call, None, form.once(KeyWithSecret, actions.create, sent))
    return _keys(form.request, call, form)


@admin.post("/keys/{key}/revoke")
def revoke_key(call: Call, form: SubmittedForm, key: PathName) -> Response:
    """Revoke a key. This also signs out anyone who uses it."""
    with form:
        call.run(actions.revoke, key)
        return redirect("/keys")
    return _keys(form.request, call, form)


def _keys(
    request: Request, call: PlainCall, form: Form | None, made: KeyWithSecret | None = None
) -> Response:
    found = sorted(call.run(all_pages, queries.listing), key=lambda key: key.created_at)
    return page(request, "keys.html", form, found=found, made=made)
