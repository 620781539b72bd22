"""The page of messages: questions to the buyer, its answers and its announcements."""

from fastapi import Response

from attribid_intake.context import SUPPLIERS
from attribid_intake.correspondence import actions
from attribid_intake.pages.frame import RFQ, SITE, CurrentPage, RfqPage
from attribid_schemas.correspondence import AskRequest
from attribid_schemas.problems import Refusal
from attribid_schemas.reading import validate
from attribid_store.paging import Paging
from attribid_web.parameters import Paged

router = SITE.router(SUPPLIERS)


@router.get(RFQ + "/messages")
async def messages(page: CurrentPage, paging: Paged) -> Response:
    return await _show(page, paging)


@router.post(RFQ + "/messages")
async def ask(page: CurrentPage) -> Response:
    text = page.form.values.get("question", "")
    try:
        await page.run(actions.ask_once, validate(AskRequest, {"question": text}).question)
    except Refusal as refusal:
        return await _show(page, Paging(), refusal, text)
    return page.back(below="/messages")


async def _show(
    page: RfqPage, paging: Paging, refusal: Refusal | None = None, question: str = ""
) -> Response:
    found = await page.run(actions.clarifications, paging)
    return page.render("correspondence/messages.html", refusal, page=found, question=question)
