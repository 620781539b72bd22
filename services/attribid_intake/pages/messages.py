"""Questions to the buyer, its answers and its announcements."""

from fastapi import Response

from attribid_intake.correspondence import actions
from attribid_intake.desk import SUPPLIERS
from attribid_intake.pages.screen import RFQ, SITE, Screen, Screening
from attribid_schemas.correspondence import AskRequest
from attribid_schemas.problems import Refusal
from attribid_schemas.reading import validate
from attribid_store.paging import Paging
from attribid_store.unit_of_work import Work
from attribid_usecases.lookups import lock_rfq
from attribid_web.parameters import Paged

router = SITE.router(SUPPLIERS)


@router.get(RFQ + "/messages")
async def messages(screen: Screening, paging: Paged) -> Response:
    return await _show(screen, paging)


@router.post(RFQ + "/messages")
async def ask(screen: Screening) -> Response:
    text = screen.form.get("question", "").replace("\r\n", "\n")
    try:
        await screen.run(ask_once, validate(AskRequest, {"question": text}).question)
    except Refusal as refusal:
        return await _show(screen, Paging(), refusal, text)
    return screen.back(below="/messages")


def ask_once(work: Work, supplier: str, rfq_id: str, question: str) -> None:
    """The words of a question that still waits for its answer are a double click."""
    lock_rfq(work, rfq_id)
    recent = actions.clarifications(work, supplier, rfq_id, Paging()).items
    if not any(each.question == question and each.answer is None for each in recent):
        actions.ask(work, supplier, rfq_id, question)


async def _show(
    screen: Screen, paging: Paging, refusal: Refusal | None = None, question: str = ""
) -> Response:
    page = await screen.run(actions.clarifications, paging)
    return screen.render("messages.html", refusal, page=page, question=question)
