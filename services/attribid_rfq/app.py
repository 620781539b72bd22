"""The service, put together."""

from fastapi import FastAPI

from attribid_rfq.journals import routes as journals
from attribid_rfq.keys import routes as keys
from attribid_rfq.lots import routes as lots
from attribid_rfq.questions import routes as questions
from attribid_rfq.rfqs import routes as rfqs
from attribid_rfq.suppliers import routes as suppliers
from attribid_store.pulses import RFQ_SERVICE
from attribid_store.settings import Settings
from attribid_web.app import build_app
from attribid_web.backend import Backend

_DESCRIPTION = """\
For the buyer and its ERP: register suppliers, set up and open RFQs, follow the rounds, and fetch
the awards. Amounts are decimal strings. Times are RFC 3339 with an offset.
"""


def create_app(settings: Settings) -> FastAPI:
    """The RFQ service."""
    routers = [
        suppliers.writes,
        suppliers.reads,
        rfqs.writes,
        rfqs.reads,
        lots.reads,
        questions.writes,
        questions.reads,
        journals.reads,
        keys.admin,
        keys.reads,
    ]
    return build_app(Backend(settings, RFQ_SERVICE), "Attribid RFQ service", _DESCRIPTION, routers)
