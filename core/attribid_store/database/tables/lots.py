"""Lots, their rounds and their bids."""

from datetime import datetime, timedelta
from decimal import Decimal
from uuid import UUID

from sqlalchemy import Index, UniqueConstraint, text
from sqlmodel import Field

from attribid_store.database.tables.columns import (
    Document,
    Table,
    document,
    lot_key,
    names,
    optional_document,
    serial_key,
)


class LotRow(Table, table=True):
    """One auction. Every change to it, bids included, locks this row, so they happen in order."""

    __tablename__ = "lots"
    __table_args__ = (
        UniqueConstraint("rfq_id", "id"),
        Index(None, "due_at", postgresql_where=text("due_at IS NOT NULL")),
    )

    pk: int = serial_key()
    rfq_id: str = Field(foreign_key="rfqs.id")
    id: str
    position: int
    #: As the buyer wrote it; once the RFQ is published, with its defaults filled in, and fixed.
    spec: Document = document()
    status: str = "draft"
    #: Rises with every change that suppliers can see. At 0 they cannot see the lot at all.
    revision: int = 0
    round: int = 0
    #: The engine's state, which names its rules version.
    state: Document | None = optional_document()
    round_opened_at: datetime | None = None
    #: The deadline for the suppliers' answers, or for the buyer's while the lot is deciding.
    closes_at: datetime | None = None
    #: Deadlines have already been extended for the outages before this moment.
    credited_until: datetime | None = None
    in_grace: bool = False
    #: The time that remains in the round, while the lot is paused.
    time_left: timedelta | None = None
    closes_early: bool = True
    #: When a worker should next look at the lot.
    due_at: datetime | None = None
    #: The number of consecutive failed attempts to close the round.
    failures: int = 0
    #: Who has yet to answer in this round, and who has left in it.
    awaited: list[str] = names()
    departed: list[str] = names()
    #: For whom the buyer has entered an answer in this round. Each stays in ``awaited`` until it
    #: has confirmed or replaced that answer.
    entered: list[str] = names()
    #: The suppliers that have a proxy.
    proxied: list[str] = names()
    #: For an adaptive buyer: what its answers have shown, and the question that is open.
    beliefs: Document | None = optional_document()
    question: int | None = None
    commitment: str = ""
    #: The journal's length and last hash, and how many of this round's moves are in it.
    chain_length: int = 0
    chain_head: str | None = None
    recorded_moves: int = 0
    #: In format 2: the RFQ's salt, and a count that a constraint compares with ``chain_length``.
    journal_salt: str | None = None
    salted_entries: int | None = None
    #: The best score in the first round, against which savings are shown.
    first_score: Decimal | None = None
    #: Every winner. The next four columns are null unless there is exactly one.
    winners: list[str] = names()
    winner: str | None = Field(default=None, foreign_key="suppliers.id")
    levels: Document | None = optional_document()
    price: Decimal | None = None
    total: Decimal | None = None
    no_trade_reason: str | None = None
    #: Each supplier's best bid in one of the paper's lots, if the RFQ has a use for it later.
    best_bids: Document | None = optional_document()
    ended_at: datetime | None = None

    # SQLModel would set each value twice, in SQLAlchemy and in pydantic. A close sets about 30.
    __setattr__ = object.__setattr__  # type: ignore[assignment]

    def unconfirmed(self) -> list[str]:
        """The suppliers that have yet to confirm or replace an answer that the buyer entered."""
        return [supplier for supplier in self.entered if supplier in self.awaited]


class RoundRow(Table, table=True):
    """A closed round. Its primary key also prevents a round from being closed twice."""

    __tablename__ = "rounds"
    __table_args__ = (Index(None, "closed_at", postgresql_using="brin"),)

    lot_pk: int = lot_key(primary=True)
    number: int = Field(primary_key=True)
    opened_at: datetime
    due_at: datetime
    closed_at: datetime
    record: Document = document()


class BidRow(Table, table=True):
    """An accepted move. Within a lot, ``pk`` gives the order of acceptance."""

    __tablename__ = "bids"
    __table_args__ = (
        Index(None, "lot_pk", "round", "supplier_id", "pk"),
        Index(None, "lot_pk", postgresql_where=text("note IS NOT NULL")),
        Index(
            None,
            "supplier_id",
            "idempotency_key",
            unique=True,
            postgresql_where=text("idempotency_key IS NOT NULL"),
        ),
    )

    pk: int = serial_key()
    #: The receipt's id.
    id: UUID
    lot_pk: int = lot_key()
    round: int
    #: No foreign key: checking one would lock the supplier's row for each of its bids.
    supplier_id: str
    #: In the engine's form. Null for a leave.
    bid: Document | None = optional_document()
    origin: str
    voided: bool = False
    #: A hash of the request, to recognise a repeat. Null if the move did not come through intake.
    fingerprint: bytes | None = None
    idempotency_key: str | None = None
    received_at: datetime
    #: The journal hash and the key that the receipt is signed with. If the key is null, the receipt
    #: is signed with the current key when it is read.
    chain_head: str
    signing_key_id: str | None = None
    #: The receipt's ``note``, ``attachments`` and ``note_salt``, if the move has a note or files.
    note: Document | None = optional_document()
    #: The key or the link that made it, or that set the proxy. Null if the buyer entered it.
    credential: str | None = None


class BidFileRow(Table, table=True):
    """A file that a supplier has uploaded. Its moves refer to it in their ``note``."""

    __tablename__ = "bid_files"

    id: str = Field(primary_key=True)
    rfq_id: str = Field(foreign_key="rfqs.id", index=True)
    supplier_id: str = Field(foreign_key="suppliers.id")
    name: str
    size_bytes: int
    sha256: str
    data: bytes
    #: The key or the link that uploaded it.
    credential: str | None = None
    created_at: datetime


class ProxyRow(Table, table=True):
    """A supplier's lowest prices in a running lot."""

    __tablename__ = "proxies"

    lot_pk: int = lot_key(primary=True)
    supplier_id: str = Field(primary_key=True, foreign_key="suppliers.id")
    #: Encrypted.
    costs: bytes
    sealed_round: bool
    set_at: datetime
    #: The key or the link that set it.
    credential: str | None = None
    #: Set when the lot starts again. The proxy then makes no move until its supplier confirms it.
    suspended_at: datetime | None = None


class QuestionRow(Table, table=True):
    """A question to an adaptive buyer."""

    __tablename__ = "questions"

    lot_pk: int = lot_key(primary=True)
    number: int = Field(primary_key=True)
    question: Document = document()
    asked_at: datetime
    expires_at: datetime
    answer: Document | None = optional_document()
    answered_at: datetime | None = None
    by_default: bool = False
