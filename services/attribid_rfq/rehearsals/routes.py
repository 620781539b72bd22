"""``/v1/rfqs/{rfq}/rehearsals``"""

from attribid_rfq.rehearsals import actions
from attribid_rfq.roles import BUYERS
from attribid_schemas.controls import RehearsalRequest
from attribid_schemas.problems import Code
from attribid_schemas.scenarios import LotReport
from attribid_web.calls import Post
from attribid_web.openapi import refuses
from attribid_web.parameters import RfqId
from attribid_web.routes import api_router

writes = api_router("rfqs", BUYERS)


@writes.post("/v1/rfqs/{rfq}/rehearsals", openapi_extra=refuses(Code.WRONG_STATUS))
def rehearse_lot(call: Post, rfq: RfqId, body: RehearsalRequest) -> LotReport:
    """Simulate a lot with random suppliers, to see how many rounds it takes and how it ends."""
    return actions.rehearse(call.run(actions.one_lot, rfq, body.lot), body)
