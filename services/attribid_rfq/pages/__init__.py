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
)
from attribid_rfq.pages.site import SITE

ROUTERS: list[APIRouter] = [
    SITE.static_files(__name__),
    sessions.public,
    sessions.reads,
    rfqs.reads,
    rfqs.writes,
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
