"""Builds the intake service from the routers of its features."""

from fastapi import FastAPI

from attribid_intake.bids import pages as bid_pages
from attribid_intake.bids import routes as bids
from attribid_intake.clock import lowest_pages
from attribid_intake.clock import pages as clock_pages
from attribid_intake.confirmations import pages as confirmation_pages
from attribid_intake.confirmations import routes as confirmations
from attribid_intake.context import SUPPLIERS, Service
from attribid_intake.correspondence import pages as message_pages
from attribid_intake.correspondence import routes as correspondence
from attribid_intake.credentials import pages as credential_pages
from attribid_intake.credentials import routes as credentials
from attribid_intake.drafts import pages as draft_pages
from attribid_intake.journals import pages as journal_pages
from attribid_intake.journals import routes as journals
from attribid_intake.keys import routes as keys
from attribid_intake.notes import pages as note_pages
from attribid_intake.notes import routes as notes
from attribid_intake.orders import pages as order_pages
from attribid_intake.outcomes import pages as outcome_pages
from attribid_intake.outcomes import routes as outcomes
from attribid_intake.overview import pages as overview_pages
from attribid_intake.pages.frame import SITE
from attribid_intake.proxies import pages as proxy_pages
from attribid_intake.proxies import routes as proxies
from attribid_intake.rfqs import routes as rfqs
from attribid_intake.room import cost_pages, move_pages
from attribid_intake.room import pages as room_pages
from attribid_intake.sheets import pages as sheet_pages
from attribid_intake.sheets import routes as sheets
from attribid_intake.sign_in import pages as sign_in_pages
from attribid_intake.views import routes as views
from attribid_intake.volume_terms import pages as volume_term_pages
from attribid_intake.volume_terms import routes as volume_terms
from attribid_store.monitoring.heartbeats import INTAKE
from attribid_store.settings import Settings
from attribid_web.app import build_app
from attribid_web.backend import Backend
from attribid_web.webhooks import webhook_router

_DESCRIPTION = """\
For suppliers and their bots: find your RFQs, watch the asks, and bid. Your key tells the service
who you are. Amounts are decimal strings. Times are RFC 3339 with an offset.
"""


def create_app(settings: Settings) -> FastAPI:
    """Create the intake service."""
    backend = Backend(settings, INTAKE)
    service = Service(backend)
    routers = [
        bids.router,
        notes.router,
        sheets.router,
        volume_terms.router,
        views.router,
        proxies.router,
        confirmations.router,
        rfqs.router,
        journals.router,
        keys.rotation,
        keys.reads,
        credentials.router,
        correspondence.router,
        outcomes.router,
        SITE.static_files(
            "attribid_intake.pages",
            "attribid_intake.clock",
            "attribid_intake.drafts",
            "attribid_intake.room",
            "attribid_intake.volume_terms",
        ),
        sign_in_pages.public,
        sign_in_pages.router,
        overview_pages.router,
        cost_pages.router,
        message_pages.router,
        credential_pages.router,
        outcome_pages.router,
        order_pages.router,
        sheet_pages.router,
        room_pages.router,
        bid_pages.router,
        journal_pages.router,
        note_pages.router,
        move_pages.router,
        proxy_pages.router,
        confirmation_pages.router,
        clock_pages.router,
        lowest_pages.router,
        draft_pages.router,
        volume_term_pages.router,
        webhook_router("/v1/supplier/webhooks", SUPPLIERS),
    ]
    shortcuts = [*bids.shortcuts, *views.shortcuts]
    app = build_app(backend, "Attribid intake service", _DESCRIPTION, routers, SITE, shortcuts)
    app.state.service = service
    return app
