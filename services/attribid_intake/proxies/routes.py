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
    """Give your lowest prices, and the service bids straightforwardly for you from now on.

    If you make a move yourself, it overrides the proxy for that round. The prices are stored
    encrypted and are erased when the lot ends, but the operator could still read them. To avoid
    that, run `attribid bot` yourself.
    """
    return call.run(actions.put, context.supplier, rfq, lot, body)


@router.delete(_PROXY)
def withdraw_proxy(call: Call, context: CurrentSupplier, rfq: RfqId, lot: LotId) -> Proxy:
    """Erase your prices and bid for yourself again. Bids that were already made stay valid."""
    return call.run(actions.withdraw, context.supplier, rfq, lot)


@router.get(_PROXY)
def get_proxy(call: Call, context: CurrentSupplier, rfq: RfqId, lot: LotId) -> Proxy:
    """Whether a proxy bids for you."""
    return call.run(actions.get, context.supplier, rfq, lot)
