"""What a supplier sends in a round, and the receipt that it gets."""

from datetime import datetime
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from attribid_schemas import examples, limits
from attribid_schemas.base import (
    Answer,
    Flag,
    Levels,
    Name,
    Request,
    RoundNumber,
    invalid,
    require_distinct,
)
from attribid_schemas.currencies import Currency
from attribid_schemas.money import Amount
from attribid_schemas.problems import Problem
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


class LotMove(Request):
    """One move in one lot: exactly one of the three."""

    lot: Name
    bid: BidRequest | None = None
    leave: LeaveRequest | None = None
    final_offer: FinalOfferRequest | None = None

    @classmethod
    def of(cls, lot: str, move: Move) -> Self:
        """The move, in the field for its kind."""
        if isinstance(move, BidRequest):
            return cls(lot=lot, bid=move)
        if isinstance(move, LeaveRequest):
            return cls(lot=lot, leave=move)
        return cls(lot=lot, final_offer=move)

    @property
    def move(self) -> Move:
        """Whichever is given."""
        given = [each for each in (self.bid, self.leave, self.final_offer) if each]
        if len(given) != 1:
            raise invalid("needs exactly one of bid, leave and final_offer")
        return given[0]

    @model_validator(mode="after")
    def _has_one_move(self) -> Self:
        _ = self.move
        return self


class MovesRequest(Request):
    """Moves in many of an RFQ's lots."""

    model_config = ConfigDict(json_schema_extra={"examples": [examples.MOVES]})

    moves: list[LotMove] = Field(min_length=1, max_length=limits.LOTS_PER_RFQ)
    all_or_none: Flag = False
    """If one is refused, refuse the request and store none."""

    @model_validator(mode="after")
    def _lots_differ(self) -> Self:
        require_distinct((each.lot for each in self.moves), "moves", "lot")
        return self


class MoveResult(Answer):
    """A receipt, or why there is none."""

    lot: str
    receipt: Receipt | None = None
    problem: Problem | None = None


class MoveResults(Answer):
    """One for each move, in their order."""

    results: list[MoveResult]
