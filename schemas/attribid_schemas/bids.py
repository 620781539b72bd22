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
    is_unset,
    require_distinct,
)
from attribid_schemas.bid_notes import BidFile, WithNote
from attribid_schemas.currencies import Currency
from attribid_schemas.money import Amount, PositiveAmount
from attribid_schemas.problems import Problem
from attribid_schemas.reading import validate
from attribid_schemas.signed import Signed
from attribid_schemas.terms import Offer
from attribid_schemas.volume_terms import TermsReceipt, VolumeTermsRequest

#: ``{attribute: {level: amount}}``
LevelAmounts = Annotated[
    dict[Name, Annotated[dict[Name, Amount], Field(max_length=limits.LEVELS_PER_ATTRIBUTE)]],
    Field(max_length=limits.ATTRIBUTES_PER_LOT),
]


class BundleBid(Request):
    """A price for one combination of levels."""

    levels: Levels
    price: Amount


class BidRequest(WithNote):
    """A binding offer. The buyer may take any one level of each attribute named, or any bundle."""

    model_config = ConfigDict(json_schema_extra={"examples": [examples.BID]})

    round: RoundNumber
    prices: LevelAmounts = Field(default_factory=dict)
    """By attribute and level, where the lot is priced by level."""
    bundles: list[BundleBid] = Field(default_factory=list, max_length=limits.BUNDLES_PER_LOT)
    """Where the lot is priced by bundle."""
    discount: Amount = Decimal(0)
    """Subtracted from the sum of the prices. It must be at least the asked discount."""
    last_and_final: list[Name] = Field(default_factory=list, max_length=limits.ATTRIBUTES_PER_LOT)
    """Optional attributes priced up to one increment above the asks. The prices are then fixed."""
    confirm_jump: Flag = False
    """Needed for a total that is both over half and over ten increments under the asks, and for a
    quote of 0 in a clock lot."""
    currency: Currency | None = None
    """If given, it must be the currency in which you bid."""
    capacity: PositiveAmount | None = Field(default=None, exclude_if=is_unset)
    """For a quote in a split lot: the most that you can supply. By default, the whole quantity."""


class StayRequest(WithNote):
    """In a clock lot: follow the price down as far as this round's ask."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"round": 2}]})

    round: RoundNumber


class StopRequest(WithNote):
    """In a clock lot: name your last price. Your offer still stands at that price."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"round": 3, "price": "6.10"}]})

    round: RoundNumber
    price: Amount
    """Between the ask and your standing price. The last round has no ask, and so no minimum."""
    confirm_jump: Flag = False
    """Needed in the last round for a price under half of your standing price."""
    currency: Currency | None = None
    """If given, it must be the currency in which you bid."""


class LeaveRequest(WithNote):
    """Leave a lot permanently. In a clock lot, an offer that you have made still stands."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"round": 7}]})

    round: RoundNumber


class FinalOfferRequest(WithNote):
    """The leader's answer to the final offer."""

    model_config = ConfigDict(json_schema_extra={"examples": [examples.FINAL_OFFER]})

    round: RoundNumber
    accept: Flag
    levels: Levels | None = None
    """What to supply, at the prices offered. Needed to accept."""


#: Anything that a supplier can do in a round.
Move = BidRequest | LeaveRequest | FinalOfferRequest | StayRequest | StopRequest

_MOVE_FIELDS: dict[type[Move], str] = {
    BidRequest: "bid",
    LeaveRequest: "leave",
    FinalOfferRequest: "final_offer",
    StayRequest: "stay",
    StopRequest: "stop",
}


def field_of(move: Move) -> str:
    """The field of ``LotMove`` that holds this kind of move."""
    return next(name for kind, name in _MOVE_FIELDS.items() if isinstance(move, kind))


class StoredBid(Offer):
    """An accepted move. An accepted final offer is a bid, and a declined one a leave."""

    id: str
    supplier: str
    round: int
    kind: Literal["bid", "leave", "stay", "stop"]
    origin: Literal["supplier", "proxy", "buyer"]
    """Who made it: the supplier, its proxy, or the buyer on its behalf. A leave from a paused lot,
    which the service makes for a supplier that declines, is also marked `proxy`."""
    received_at: datetime
    note_hash: str | None = Field(default=None, exclude_if=is_unset)
    """A salted SHA-256 of the move's note and its list of files, if it has either."""
    attachment_hashes: list[str] | None = Field(default=None, exclude_if=is_unset)
    """The SHA-256 of each attached file."""

    def as_move(self) -> Move:
        """The request that makes this move, without its note."""
        if self.kind == "leave":
            return LeaveRequest(round=self.round)
        if self.kind == "stay":
            return StayRequest(round=self.round)
        kind: type[BidRequest | StopRequest] = StopRequest if self.kind == "stop" else BidRequest
        said = self.model_dump(include=kind.model_fields.keys() - WithNote.model_fields.keys())
        return validate(kind, said | {"confirm_jump": True})


class Receipt(StoredBid, Signed):
    """Proof that a move was stored. `attribid verify --receipt` shows that it was counted."""

    model_config = ConfigDict(extra="allow", json_schema_extra={"examples": [examples.RECEIPT]})

    rfq: str
    lot: str
    note: str | None = Field(default=None, exclude_if=is_unset)
    attachments: list[BidFile] | None = Field(default=None, exclude_if=is_unset)
    note_salt: str | None = Field(default=None, exclude_if=is_unset)
    """It keeps a reader of the journal from guessing the note from `note_hash`."""


class LotMove(Request):
    """One move in one lot. Give exactly one of the five kinds of move."""

    lot: Name
    bid: BidRequest | None = None
    leave: LeaveRequest | None = None
    final_offer: FinalOfferRequest | None = None
    stay: StayRequest | None = Field(default=None, exclude_if=is_unset)
    stop: StopRequest | None = Field(default=None, exclude_if=is_unset)

    @classmethod
    def of(cls, lot: str, move: Move) -> Self:
        """The move, in the field for its kind."""
        return cls.model_validate({"lot": lot, field_of(move): move})

    @property
    def move(self) -> Move:
        """The one move that is given."""
        kinds = self.bid, self.leave, self.final_offer, self.stay, self.stop
        given: list[Move] = [each for each in kinds if each is not None]
        if len(given) != 1:
            raise invalid("needs exactly one of bid, leave, final_offer, stay and stop")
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
    no_bid_on_others: Flag | None = Field(default=None, exclude_if=is_unset)
    """Also answer "no bid" in every other clock lot that still waits for your quote, so that its
    round need not wait for you. Their results follow those of `moves`."""
    volume_terms: VolumeTermsRequest | None = Field(default=None, exclude_if=is_unset)
    """In an RFQ that is awarded by plan. With them, the request is all or none."""

    @model_validator(mode="after")
    def _lots_differ(self) -> Self:
        require_distinct((each.lot for each in self.moves), "moves", "lot")
        return self


class MoveResult(Answer):
    """The receipt of a move, or the reason why it was refused."""

    lot: str
    receipt: Receipt | None = None
    problem: Problem | None = None


class MoveResults(Answer):
    """One result for each move, in the order of the request."""

    results: list[MoveResult]
    volume_terms: TermsReceipt | None = Field(default=None, exclude_if=is_unset)


class SheetReceipts(Answer):
    """What was done with a bid sheet."""

    receipts: list[Receipt]
    """One for each lot that the sheet answered."""
    unanswered: list[str]
    """The lots that were waiting for you, and that the sheet did not answer."""
    notices: list[str]
    """A sentence for each row or column that was not read, and for each check that was not made."""
    volume_terms: TermsReceipt | None = Field(default=None, exclude_if=is_unset)
    """Set if the sheet changed your volume terms."""
