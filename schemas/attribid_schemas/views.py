"""What a supplier reads. No field here can hold a value, a score or anything about a rival."""

from datetime import date, datetime
from typing import Literal

from pydantic import ConfigDict, Field

from attribid_schemas import examples
from attribid_schemas.base import Answer
from attribid_schemas.correspondence import InvitationStatus
from attribid_schemas.money import Money
from attribid_schemas.signed import Signed
from attribid_schemas.terms import (
    Deal,
    LevelPrices,
    LotStatus,
    Mechanism,
    Offer,
    Phase,
    RfqStatus,
)


class AttributeView(Answer):
    """An attribute and the names of its levels."""

    name: str
    optional: bool
    levels: list[str]


class BundleAsk(Answer):
    """A combination that the buyer accepts."""

    levels: dict[str, str]
    ask: Money | None
    """Null in a sealed round."""


class LotTerms(Answer):
    """What a lot is for. It does not change once the RFQ has opened."""

    id: str
    title: str | None
    description: str | None
    item_code: str | None
    delivery_date: date | None
    currency: str
    quantity: Money
    unit: str
    price_basis: int
    """How many units each price is for."""
    price_decimals: int
    mechanism: Mechanism
    priced_by_bundle: bool
    """Whether bids name `bundles` rather than `prices`."""
    adaptive: bool
    """Whether the buyer has fixed only ranges for its values, and is asked as the lot goes on."""
    increment: Money
    max_rounds: int | None
    attributes: list[AttributeView]


class Position(LotTerms):
    """Where one supplier stands in a lot: all that a strategy needs."""

    round: int
    """0 before the RFQ opens; the last round once the lot has ended."""
    phase: Phase | None = None
    """Null unless the lot is running and you are in it."""
    asks: LevelPrices = Field(default_factory=dict)
    """Empty in a sealed round, where the lot is priced by bundle, and once you are out."""
    bundles: list[BundleAsk] = Field(default_factory=list)
    """Always in the same order. Empty where the lot is priced by level, and once you are out."""
    discount: Money
    """The least discount that a bid must give."""
    active: bool = False
    """Whether you are still in the running lot."""
    leading: bool = False
    last_and_final: LevelPrices = Field(default_factory=dict)
    """Your last-and-final prices. On these attributes you can only repeat them."""
    closed_attributes: list[str] = Field(default_factory=list)
    """Your last-and-final offer on these was struck; you can no longer name them."""
    standing_bid: Offer | None = None
    """While you lead, the bid that leads."""
    award: Deal | None = None
    """What you won, if you did."""


class LotView(Position, Signed):
    """A lot as one supplier sees it."""

    model_config = ConfigDict(extra="allow", json_schema_extra={"examples": [examples.LOT_VIEW]})

    rfq: str
    supplier: str
    """You."""
    commitment: str
    """A salted hash of the lot's terms and values, which the buyer therefore cannot change."""
    status: LotStatus
    revision: int
    """Rises with each new round, deadline or status. Never with a bid."""
    closes_at: datetime | None
    server_time: datetime
    """Count down against this, not against your own clock."""
    awaited: bool
    """Whether the round is waiting for your answer."""
    reminder: bool
    """The deadline passed without your answer, and you have until the new `closes_at`."""
    proxy: bool
    """Whether you have a proxy in this lot."""
    my_bid: Offer | None
    """Your last bid in this round; without one, your standing bid."""


class RfqView(Answer):
    """An RFQ to which you are invited."""

    model_config = ConfigDict(json_schema_extra={"examples": [examples.RFQ_VIEW]})

    id: str
    title: str
    description: str | None
    currency: str
    status: RfqStatus
    opens_at: datetime | None
    round_seconds: int
    close_early: bool
    grace_seconds: int
    cancel_reason: str | None
    buyer: str
    """Its name."""
    requires_approval: bool
    approval: Literal["pending", "approved", "rejected"] | None
    """If you have won something that needs one, once the RFQ has ended."""
    invitation: InvitationStatus
    lots: list[str]
    """Their ids."""


class Identity(Answer):
    """Whose key this is."""

    id: str
    name: str
