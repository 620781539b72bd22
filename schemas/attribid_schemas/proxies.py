"""A supplier's proxy, through which the service bids for it."""

from datetime import datetime

from pydantic import ConfigDict

from attribid_schemas import examples
from attribid_schemas.base import Answer, Flag, Request
from attribid_schemas.currencies import Currency
from attribid_schemas.scenarios import LotCosts


class ProxyRequest(Request):
    """The lowest prices at which the service may bid for you."""

    model_config = ConfigDict(json_schema_extra={"examples": [examples.PROXY]})

    costs: LotCosts
    """By attribute and level, or as a list of bundles. What has none, you cannot supply."""
    sealed_round: Flag = True
    """Whether the proxy also answers a sealed round. Its bid there *is* these prices, and the buyer
    can read it after the close. If false, that round waits for you."""
    currency: Currency | None = None
    """If given, it must be the RFQ's."""


class Proxy(Answer):
    """Whether a proxy bids for you. Its prices are never shown again, not even to your key."""

    active: bool
    sealed_round: bool
    set_at: datetime | None
