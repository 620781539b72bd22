"""Saving an edited draft without overwriting somebody else's changes unnoticed."""

from attribid_formats.journal.signing import digest
from attribid_rfq.editor.rfq import RfqForm
from attribid_rfq.rfqs.queries import shown
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.results import Rfq
from attribid_schemas.rfqs import RfqRequest
from attribid_store.unit_of_work import Work
from attribid_usecases.drafts import writing
from attribid_usecases.lookups import lock_rfq


def version_of(draft: Rfq) -> str:
    """A digest that changes whenever the draft's content does."""
    return digest(draft.as_request().model_dump(mode="json"))


def save(work: Work, rfq_id: str, editor: RfqForm, edited: RfqRequest) -> None:
    """Replace the draft. If it has changed since the form was filled, refuse the first attempt.

    A double click is not refused, because the stored draft then equals the edited one.
    """
    stored = version_of(shown(work, lock_rfq(work, rfq_id), with_advice=False))
    saved = version_of(shown(work, writing.replace(work, rfq_id, edited), with_advice=False))
    if stored not in (editor.version, saved):
        editor.version = stored
        detail = "Somebody has changed this draft meanwhile. Save again to replace their changes."
        raise Refusal(Code.WRONG_STATUS, detail)
