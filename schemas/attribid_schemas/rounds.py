"""What the buyer reads of a lot's rounds. No supplier is sent these models."""

from datetime import datetime
from typing import Literal

from pydantic import ConfigDict, Field

from attribid_schemas import examples
from attribid_schemas.base import Answer
from attribid_schemas.money import Money
from attribid_schemas.terms import (
    BundlePrice,
    LevelPrices,
    Offer,
    Phase,
    Stop,
)

Rule = Literal["not-a", "not-b", "in", "discount", "outbid"]
Ending = Literal[
    "no_bids",
    "last_supplier",
    "priced_out",
    "stalled",
    "final_offer",
    "sealed",
    "restarted",
    "last_round",
]


class RankedOffer(Answer):
    """One supplier's standing offer in a clock lot, as the buyer may see it."""

    supplier: str
    levels: dict[str, str]
    """The buyer's choice from the supplier's quote."""
    currency: str
    """The currency of `quote`, `price` and `next_ask`."""
    quote: Money
    price: Money
    """For an offer that would win now, what it would be paid. For any other, the lowest price that
    its supplier has agreed to."""
    converted_price: Money
    """`price` in the RFQ's currency, without any adjustment."""
    score: Money
    """The buyer's value less `converted_price` and the adjustment."""
    capacity: Money
    """The most that it can win."""
    quantity: Money
    """What it would win if the bidding ended now."""
    stopped: Stop | None
    """Null while the supplier is still in."""
    next_ask: Money | None
    """Its ask in the round that follows, if it has one."""


class CountedBid(Offer):
    """The bid that counted for one supplier in one round."""

    supplier: str
    score: Money | None
    """The buyer's best gain from it. Null while the round is open or the values are ranges."""
    standing: bool = False
    """Whether it is the leader's bid, carried over from an earlier round."""


class PriceChange(Answer):
    """One price that a close moved, and the rule that moved it."""

    rule: Rule
    levels: dict[str, str]
    """The level or the bundle. Empty for the discount."""
    before: Money
    after: Money


class Strike(Answer):
    """A last-and-final offer that was struck, which closes the attribute to its supplier."""

    supplier: str
    attribute: str


class RoundRecord(Answer):
    """One round: its asks, its bids, and what its close decided."""

    number: int
    phase: Phase
    asks: LevelPrices
    """During the round. Empty in a sealed round, and where the lot is priced by bundle."""
    bundle_asks: list[BundlePrice] = Field(default_factory=list)
    """Every bundle's ask, in a first round and in a final offer.

    For other rounds, apply `changes`.
    """
    discount: Money
    leader: str | None = None
    """The leader after the close."""
    score: Money | None = None
    """The leader's score."""
    bids: list[CountedBid] = Field(default_factory=list)
    dropped: list[str] = Field(default_factory=list)
    """Suppliers that left or did not bid, and those that stopped in a clock lot."""
    offers: list[RankedOffer] = Field(default_factory=list)
    """In a clock lot: the offers after the close, the best first. `bids` holds only quotes."""
    changes: list[PriceChange] = Field(default_factory=list)
    strikes: list[Strike] = Field(default_factory=list)
    ending: Ending | None = None
    """Why the bidding ended at this close, if it did."""


class Round(RoundRecord):
    """A round of a live auction."""

    model_config = ConfigDict(json_schema_extra={"examples": [examples.ROUND]})

    opened_at: datetime
    closed_at: datetime | None
    """Null for the open round, whose bids may still change and which has no leader yet."""
