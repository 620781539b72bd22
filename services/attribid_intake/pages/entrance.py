"""Coming in by an invitation's link, and going out."""

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from attribid_intake.desk import SUPPLIERS
from attribid_intake.pages.screen import RFQ, SITE
from attribid_schemas.problems import Code, Refusal
from attribid_store import passes
from attribid_web.backend import Backend
from attribid_web.calls import Call

public = SITE.router(None)
router = SITE.router(SUPPLIERS)


@public.get("/")
async def front_door(request: Request) -> Response:
    return SITE.pages.render(request, "front.html")


@public.get("/enter/{token}")
def enter(request: Request, token: str) -> Response:
    """The cookie is for one RFQ's path, so that one browser can be in several RFQs at once."""
    store = Backend.of(request).store
    with store.work() as work:
        link = passes.find(work, "link", token)
        if link is None or link.rfq_id is None:
            detail = "This link has expired or been revoked; ask the buyer for a new one."
            raise Refusal(Code.UNAUTHENTICATED, detail)
        session, home = passes.session_from(work, link), f"/rfqs/{link.rfq_id}"
    return SITE.signed_in(session, home, public_url=store.settings.intake_url, path=home)


@router.post(RFQ + "/sign-out")
def sign_out(call: Call) -> Response:
    call.run(passes.revoke, call.caller.key)
    response = RedirectResponse("/", 303)
    response.delete_cookie(SITE.cookie, path=f"/rfqs/{call.caller.rfq_id}")
    return response
