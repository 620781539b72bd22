"""The service, put together."""

from fastapi import FastAPI

from attribid_intake import pages
from attribid_intake.bids import routes as bids
from attribid_intake.clock import lowest_routes
from attribid_intake.clock import routes as clock
from attribid_intake.correspondence import routes as correspondence
from attribid_intake.desk import SUPPLIERS, Desk
from attribid_intake.keys import routes as keys
from attribid_intake.pages.screen import SITE
from attribid_intake.proxies import routes as proxies
from attribid_intake.rfqs import routes as rfqs
from attribid_intake.views import routes as views
from attribid_store.monitoring.heartbeats import INTAKE
from attribid_store.settings import Settings
from attribid_web.app import build_app
from attribid_web.backend import Backend
from attribid_web.webhooks import webhook_router

_DESCRIPTION = """\
For suppliers and their bots: find your RFQs, watch the asks, and bid. Who you are comes from your
key alone. Amounts are decimal strings. Times are RFC 3339 with an offset.
"""


def create_app(settings: Settings) -> FastAPI:
    """The intake service."""
    backend = Backend(settings, INTAKE)
    desk = Desk(backend)
    routers = [
        bids.router,
        views.router,
        proxies.router,
        rfqs.router,
        keys.rotation,
        keys.reads,
        correspondence.router,
        *pages.ROUTERS,
        clock.router,
        lowest_routes.router,
        webhook_router("/v1/supplier/webhooks", SUPPLIERS),
    ]
    app = build_app(backend, "Attribid intake service", _DESCRIPTION, routers, SITE)
    app.state.desk = desk
    return app
