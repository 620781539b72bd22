"""Saving an edited draft."""

from zoneinfo import ZoneInfo

from attribid_rfq.editor import actions
from attribid_rfq.editor.rfq import RfqForm
from attribid_rfq.rfqs import queries


def test_saving_a_draft_does_not_work_out_its_advice(market, store, monkeypatch):
    draft, advised = market.buyer.rfq(market.draft().id), []
    editor = RfqForm.of(draft.as_request(), ZoneInfo("UTC"))
    editor.version = actions.version_of(draft)
    monkeypatch.setattr(queries, "advise_rfq", lambda spec: advised.append(spec) or [])
    with store.work() as work:
        actions.save(work, draft.id, editor, draft.as_request().model_copy(update={"title": "New"}))
    assert (advised, market.buyer.rfq(draft.id).title) == ([], "New")
