"""The buyer's console."""

from fastapi import APIRouter

from attribid_rfq.pages import (
    awards,
    clocks,
    correspondence,
    drafts,
    entries,
    interventions,
    invitations,
    keys,
    lot_templates,
    monitor,
    previews,
    questions,
    rfqs,
    sessions,
    suppliers,
    terms,
)
from attribid_rfq.pages.site import SITE

ROUTERS: list[APIRouter] = [
    SITE.static_files(__name__, "attribid_rfq.sheets"),
    sessions.public,
    sessions.reads,
    rfqs.reads,
    terms.reads,
    terms.writes,
    drafts.reads,
    drafts.writes,
    previews.reads,
    previews.writes,
    monitor.reads,
    clocks.writes,
    interventions.writes,
    entries.writes,
    questions.writes,
    awards.reads,
    awards.approvals,
    awards.writes,
    invitations.reads,
    invitations.writes,
    correspondence.reads,
    correspondence.writes,
    suppliers.reads,
    suppliers.writes,
    lot_templates.reads,
    lot_templates.writes,
    keys.admin,
]
