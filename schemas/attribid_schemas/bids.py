"""What a supplier sends in a round, and the receipt that it gets."""

from datetime import datetime
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from attribid_schemas import examples, limits
from attribid_schemas.base import Flag, Levels, Name, Request, RoundNumber
from attribid_schemas.currencies import Currency
from attribid_schemas.money import Amount
from attribid_schemas.signed import Signed
from attribid_schemas.terms import Offer

#: ``{attribute: {level: amount}}``
LevelAmounts = Annotated[
    dict[Name, Annotated[dict[Name, Amount], Field(max_length=limits.LEVELS_PER_ATTRIBUTE)]],
    Field(max_length=limits.ATTRIBUTES_PER_LOT),
]


class BundleBid(Request):
    """A price for one combination of levels."""

    levels: Levels
    price: Amount


class BidRequest(Request):
    """A binding offer. The buyer may take any one level of each attribute named, or any bundle."""

    model_config = ConfigDict(json_schema_extra={"examples": [examples.BID]})

    round: RoundNumber
    prices: LevelAmounts = Field(default_factory=dict)
    """By attribute and level, where the lot is priced by level."""
    bundles: list[BundleBid] = Field(default_factory=list, max_length=limits.BUNDLES_PER_LOT)
    """Where the lot is priced by bundle."""
    discount: Amount = Decimal(0)
    """Taken off the sum of the prices. At least the asked discount."""
    last_and_final: list[Name] = Field(default_factory=list, max_length=limits.ATTRIBUTES_PER_LOT)
    """Optional attributes priced up to one increment above the asks, and then never again."""
    confirm_jump: Flag = False
    """Needed for a total that is both over half and over ten increments under the asks."""
    currency: Currency | None = None
    """If given, it must be the RFQ's."""


class LeaveRequest(Request):
    """Leave a lot for good."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"round": 7}]})

    round: RoundNumber


class FinalOfferRequest(Request):
    """The leader's answer to the final offer."""

    model_config = ConfigDict(json_schema_extra={"examples": [examples.FINAL_OFFER]})

    round: RoundNumber
    accept: Flag
    levels: Levels | None = None
    """What to supply, at the prices offered. Needed to accept."""


#: Anything that a supplier can do in a round.
Move = BidRequest | LeaveRequest | FinalOfferRequest


class StoredBid(Offer):
    """An accepted move. An accepted final offer is a bid, and a declined one a leave."""

    id: str
    supplier: str
    round: int
    kind: Literal["bid", "leave"]
    origin: Literal["supplier", "proxy", "buyer"]
    """Who made it: the supplier, its proxy, or the buyer on its behalf."""
    received_at: datetime


class Receipt(StoredBid, Signed):
    """Proof that a move was stored. `attribid verify --receipt` shows that it was counted."""

    model_config = ConfigDict(extra="allow", json_schema_extra={"examples": [examples.RECEIPT]})

    rfq: str
    lot: str
