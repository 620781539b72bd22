"""The vocabulary that buyer and suppliers share. Nothing here is private to either."""

from typing import Literal

from pydantic import Field

from attribid_schemas.base import Answer
from attribid_schemas.money import Money

Mechanism = Literal["additive", "bundle", "sealed"]
Phase = Literal["bidding", "final_offer", "sealed"]
RfqStatus = Literal["draft", "scheduled", "open", "closed", "cancelled"]
LotStatus = Literal[
    "draft", "scheduled", "open", "deciding", "paused", "awarded", "no_trade", "cancelled"
]

#: A lot with one of these statuses never changes again.
ENDED: frozenset[LotStatus] = frozenset({"awarded", "no_trade", "cancelled"})

#: ``{attribute: {level: price}}``
LevelPrices = dict[str, dict[str, Money]]


class BundlePrice(Answer):
    """A price for one combination of levels."""

    levels: dict[str, str]
    price: Money


class Offer(Answer):
    """The content of a bid, as it was stored."""

    prices: LevelPrices = Field(default_factory=dict)
    """By attribute and level. Empty where the lot is priced by bundle."""
    bundles: list[BundlePrice] = Field(default_factory=list)
    """Empty where the lot is priced by level."""
    discount: Money
    last_and_final: list[str] = Field(default_factory=list)


class Deal(Answer):
    """What was bought, and for how much."""

    levels: dict[str, str]
    price: Money
    """For `price_basis` units, the discount already taken off."""
    total: Money
    """Price times quantity over the basis, rounded once, half up, to the currency's minor unit."""


class Health(Answer):
    """The answer of `/healthz` and `/readyz`."""

    status: Literal["ok", "degraded"]
    """Degraded: Redis is away, so everything works but rounds close late."""
