"""The journal, the keys that sign it, and the outages that it accounts for."""

from datetime import datetime

from sqlalchemy import Index, text
from sqlmodel import Field

from attribid_store.database.tables.columns import Table, lot_key, serial_key


class JournalRow(Table, table=True):
    """One entry of a lot's chain. A trigger refuses any update or deletion."""

    __tablename__ = "journal"

    lot_pk: int = lot_key(primary=True)
    seq: int = Field(primary_key=True)
    #: Exactly as it is exported.
    line: str


class SigningKeyRow(Table, table=True):
    """An Ed25519 key. A retired one is kept, to give an old receipt its old signature."""

    __tablename__ = "signing_keys"
    __table_args__ = (Index(None, "is_current", unique=True, postgresql_where=text("is_current")),)

    id: str = Field(primary_key=True)
    number: int = Field(unique=True)
    public_key: str
    #: Encrypted.
    private_key: bytes
    endorsement: str | None
    is_current: bool
    created_at: datetime


class HeartbeatRow(Table, table=True):
    """When any process of a kind last reached the database."""

    __tablename__ = "pulses"

    name: str = Field(primary_key=True)
    seen_at: datetime


class OutageRow(Table, table=True):
    """A time in which no process of a service reached the database."""

    __tablename__ = "outages"

    pk: int = serial_key()
    service: str
    started_at: datetime
    ended_at: datetime = Field(index=True)
    #: Whether a sweep has since sent the running lots to be extended.
    swept: bool
