"""The events that the buyer gets from `GET /v1/events` and from webhooks.

Within one ``version``, an event can gain fields, but never loses one. New types may appear, so skip
those that you do not know. The clients read them as ``OtherEvent``.
"""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import Field

from attribid_schemas.base import Answer, is_unset
from attribid_schemas.money import Money
from attribid_schemas.results import LotResult
from attribid_schemas.terms import Phase


class Happening(Answer):
    """The fields that every event has."""

    id: str
    version: int
    timestamp: datetime
    rfq: str


class BuyerEvent(Happening):
    """The fields that every event for the buyer has."""

    sequence: int
    """1, 2, 3 and so on, in the order of commit, over all RFQs."""
    actor: str


class RfqData(Answer):
    """The RFQ concerned."""

    title: str
    external_reference: str | None
    reason: str | None = None


class RfqEvent(BuyerEvent):
    """A step in an RFQ's life."""

    type: Literal[
        "rfq.created",
        "rfq.updated",
        "rfq.scheduled",
        "rfq.opened",
        "rfq.closed",
        "rfq.cancelled",
        "rfq.approved",
        "rfq.rejected",
    ]
    data: RfqData


class InvitationData(Answer):
    """The supplier concerned."""

    supplier: str
    reason: str | None = None


class InvitationEvent(BuyerEvent):
    """A supplier was invited to a published RFQ, or invited again; or it has replied."""

    type: Literal["invitation.sent", "invitation.accepted", "invitation.declined"]
    data: InvitationData


class RoundData(Answer):
    """The round as it now stands."""

    lot: str
    round: int
    phase: Phase
    closes_at: datetime | None
    leader: str | None
    active: list[str]
    awaited: list[str]
    reason: str | None = None
    """For an extension: `outage`, `grace`, `buyer`, or `step` to keep lots in step."""


class RoundEvent(BuyerEvent):
    """A round began, or its clock changed."""

    type: Literal["round.opened", "round.extended", "round.paused", "round.resumed"]
    data: RoundData


class CloseData(Answer):
    """What a close decided. The prices are in the lot's rounds."""

    lot: str
    round: int
    leader: str | None
    outbid: str | None
    """The supplier that led until this close. Null in a clock lot, where nobody is told."""
    bidders: list[str]
    dropped: list[str]


class CloseEvent(BuyerEvent):
    """A round closed."""

    type: Literal["round.closed"]
    data: CloseData


class LotOutcome(LotResult):
    """How a lot ended."""

    totals: dict[str, Money] = Field(default_factory=dict)
    """By winner, what its share comes to, in its own currency."""
    reason: str | None = Field(default=None, exclude_if=is_unset)
    """Set if the lot ended because too few suppliers bid."""


class LotEvent(BuyerEvent):
    """A lot ended, or its bidding did and it awaits an award plan."""

    type: Literal["lot.awarded", "lot.no_trade", "lot.cancelled", "lot.awaiting_award"]
    data: LotOutcome


class ControlData(Answer):
    """Whom the buyer's action concerned, and why."""

    lot: str
    round: int
    supplier: str
    reason: str


class ControlEvent(BuyerEvent):
    """The buyer used one of its controls on a supplier or its bid."""

    type: Literal[
        "supplier.disqualified",
        "supplier.readmitted",
        "bid.voided",
        "bid.entered",
        "proxy.suspended",
    ]
    data: ControlData


class QuestionData(Answer):
    """The question that was asked or answered."""

    lot: str
    number: int


class QuestionEvent(BuyerEvent):
    """A lot with ranges needs the buyer's answer, or has it."""

    type: Literal["question.asked", "question.answered"]
    data: QuestionData


class ClarificationData(Answer):
    """Which clarification, who asked, and whether all suppliers are shown it."""

    id: str
    supplier: str | None
    public: bool


class ClarificationEvent(BuyerEvent):
    """A supplier has asked something, or the buyer has answered."""

    type: Literal["clarification.asked", "clarification.answered"]
    data: ClarificationData


class OrderData(Answer):
    """The order. Fetch it from `/v1/rfqs/{rfq}/orders/{supplier}`."""

    id: str
    supplier: str
    external_reference: str | None
    currency: str
    total: Money
    number: int | None = Field(default=None, exclude_if=is_unset)
    """Set for a supplier's further order after a fall-back. Pass it as `?number=`."""


class OrderEvent(BuyerEvent):
    """An order is ready for the ERP."""

    type: Literal["order.released"]
    data: OrderData


class AwardData(Answer):
    """The lots and the suppliers concerned."""

    lots: list[str]
    suppliers: list[str]
    """For `award.announced` and `award.stopped`, all that made an offer in these lots."""
    ends_at: datetime | None = None
    """When the standstill ends, or the offer lapses."""
    reason: str | None = None


class AwardEvent(BuyerEvent):
    """A step between the end of the bidding and the orders, or after a winner's failure."""

    type: Literal[
        "award.announced",
        "award.stopped",
        "award.failed",
        "fallback.offered",
        "fallback.accepted",
        "fallback.refused",
        "fallback.lapsed",
        "fallback.withdrawn",
    ]
    data: AwardData


class PlanData(Answer):
    """The plan concerned, if there is one."""

    plan: str | None = None
    offers_bind_until: datetime | None = None
    reason: str | None = None


class PlanEvent(BuyerEvent):
    """A step between the end of the bidding and the award, in an RFQ that is awarded by plan."""

    type: Literal[
        "plan.chosen",
        "plan.rejected",
        "plan.withdrawn",
        "plan.awarded",
        "offers.expiring",
        "offers.lapsed",
    ]
    data: PlanData


class ArchiveData(Answer):
    """The SHA-256 of the archive concerned. A withdrawal has none."""

    sha256: str | None = Field(default=None, exclude_if=is_unset)


class ArchiveEvent(BuyerEvent):
    """An archive was confirmed as saved, that was withdrawn, or retention deleted the RFQ."""

    type: Literal["archive.confirmed", "archive.withdrawn", "archive.rfq_deleted"]
    data: ArchiveData


class OtherEvent(BuyerEvent):
    """An event of a type that is newer than this client."""

    type: str
    data: dict[str, Any]


Event = Annotated[
    RoundEvent
    | CloseEvent
    | RfqEvent
    | InvitationEvent
    | LotEvent
    | ControlEvent
    | QuestionEvent
    | ClarificationEvent
    | OrderEvent
    | AwardEvent
    | PlanEvent
    | ArchiveEvent
    | OtherEvent,
    Field(union_mode="left_to_right"),
]


class EventPage(Answer):
    """The events after a cursor."""

    items: list[Event]
    next_cursor: str
    """Store it, and pass it as `after` next time, also when there were no items."""
    has_more: bool
