"""``/v1/supplier/rfqs/{rfq}/lots/{lot}/proxy``"""

from attribid_intake.context import SUPPLIERS, CurrentSupplier
from attribid_intake.proxies import actions
from attribid_schemas.problems import Code
from attribid_schemas.proxies import Proxy, ProxyRequest
from attribid_web.calls import Call
from attribid_web.openapi import refuses
from attribid_web.parameters import LotId, RfqId
from attribid_web.routes import api_router

router = api_router("proxies", SUPPLIERS)
_PROXY = "/v1/supplier/rfqs/{rfq}/lots/{lot}/proxy"


@router.put(_PROXY, openapi_extra=refuses(Code.ROUND_CLOSED, Code.SUPPLIER_OUT))
def set_proxy(
    call: Call, context: CurrentSupplier, rfq: RfqId, lot: LotId, body: ProxyRequest
) -> Proxy:
    """Give your lowest prices, and the service bids straightforwardly for you from this round on.

    A move of your own in a round overrides it there. The prices are encrypted at rest and erased
    when the lot ends, but the operator could still read them. `attribid bot` avoids that.
    """
    return call.run(actions.put, context.supplier, rfq, lot, body)


@router.delete(_PROXY)
def withdraw_proxy(call: Call, context: CurrentSupplier, rfq: RfqId, lot: LotId) -> Proxy:
    """Erase your prices and bid for yourself again. Bids already made stand."""
    return call.run(actions.withdraw, context.supplier, rfq, lot)


@router.get(_PROXY)
def get_proxy(call: Call, context: CurrentSupplier, rfq: RfqId, lot: LotId) -> Proxy:
    """Whether a proxy bids for you."""
    return call.run(actions.get, context.supplier, rfq, lot)
