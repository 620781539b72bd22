"""``/v1/rfqs/{rfq}/lots`` and ``/v1/rfqs/{rfq}/awards``"""

from attribid_rfq.lots import queries
from attribid_rfq.roles import READERS
from attribid_schemas.base import Page
from attribid_schemas.results import Award, Lot
from attribid_schemas.rounds import Round
from attribid_web.calls import Call
from attribid_web.parameters import LotId, Paged, RfqId
from attribid_web.routes import api_router

reads = api_router("lots", READERS)


@reads.get("/v1/rfqs/{rfq}/lots")
def list_lots(call: Call, rfq: RfqId, paging: Paged) -> Page[Lot]:
    """The status of each lot."""
    return call.run(queries.listing, rfq, paging)


@reads.get("/v1/rfqs/{rfq}/lots/{lot}")
def get_lot(call: Call, rfq: RfqId, lot: LotId) -> Lot:
    """The status of a lot, or its result if it has ended."""
    return call.run(queries.get, rfq, lot)


@reads.get("/v1/rfqs/{rfq}/lots/{lot}/rounds")
def list_rounds(call: Call, rfq: RfqId, lot: LotId, paging: Paged) -> Page[Round]:
    """The rounds with their bids, the open round last. Sealed bids appear only after the close."""
    return call.run(queries.rounds, rfq, lot, paging)


@reads.get("/v1/rfqs/{rfq}/awards")
def list_awards(call: Call, rfq: RfqId, paging: Paged) -> Page[Award]:
    """The awards so far: one for each lot and winner. `limit` counts lots."""
    return call.run(queries.awards, rfq, paging)
