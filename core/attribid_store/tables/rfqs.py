"""RFQs and their invitations."""

from datetime import datetime

from sqlalchemy import Index, text
from sqlmodel import Field

from attribid_store.tables.columns import Table


class RfqRow(Table, table=True):
    """A request for quotation."""

    __tablename__ = "rfqs"
    __table_args__ = (
        Index(None, "created_at", "id"),
        Index(None, "opens_at", postgresql_where=text("status = 'scheduled'")),
    )

    id: str = Field(primary_key=True)
    status: str = "draft"
    title: str
    description: str | None = None
    currency: str
    round_seconds: int
    close_early: bool
    grace_seconds: int
    answer_seconds: int | None = None
    price_decimals: int | None = None
    max_rounds: int | None = None
    opens_at: datetime | None = None
    #: Lots that have opened and not ended.
    running_lots: int = 0
    cancel_reason: str | None = None
    created_at: datetime
    #: When its suppliers could first see it.
    published_at: datetime | None = None
    opened_at: datetime | None = None
    ended_at: datetime | None = None


class InvitationRow(Table, table=True):
    """A supplier's place in an RFQ."""

    __tablename__ = "invitations"

    rfq_id: str = Field(primary_key=True, foreign_key="rfqs.id")
    supplier_id: str = Field(primary_key=True, foreign_key="suppliers.id", index=True)
    position: int
