"""Who may call, and what they have already asked for."""

from datetime import datetime

from sqlalchemy import Index
from sqlmodel import Field

from attribid_store.database.tables.columns import Table


class SupplierRow(Table, table=True):
    """A registered supplier."""

    __tablename__ = "suppliers"

    id: str = Field(primary_key=True)
    name: str
    email: str | None = None
    created_at: datetime


class KeyRow(Table, table=True):
    """An API key. Only its digest is kept."""

    __tablename__ = "api_keys"

    id: str = Field(primary_key=True)
    digest: bytes = Field(unique=True)
    name: str
    role: str
    supplier_id: str | None = Field(default=None, foreign_key="suppliers.id", index=True)
    created_at: datetime
    revoked_at: datetime | None = None


class StoredResponseRow(Table, table=True):
    """The answer to a request that had an Idempotency-Key."""

    __tablename__ = "replays"

    #: Or what stands for a supplier's session.
    key_id: str = Field(primary_key=True)
    idempotency_key: str = Field(primary_key=True)
    fingerprint: bytes
    #: Encrypted under the caller's own key, since an answer may hold a new key.
    answer: bytes
    created_at: datetime = Field(index=True)


class DataKeyRow(Table, table=True):
    """The key that encrypts data at rest, itself encrypted under the operator's secret."""

    __tablename__ = "vault"

    name: str = Field(primary_key=True)
    wrapped_key: bytes


class AccessTokenRow(Table, table=True):
    """A link or a browser's session. Only its token's digest is kept."""

    __tablename__ = "passes"
    __table_args__ = (Index(None, "rfq_id", "supplier_id"),)

    digest: bytes = Field(primary_key=True)
    #: "link" or "session".
    kind: str
    #: For the buyer's side: the key that it stands for, and dies with.
    key_id: str | None = Field(default=None, foreign_key="api_keys.id")
    #: For a supplier: the one invitation that it is good for.
    rfq_id: str | None = Field(default=None, foreign_key="rfqs.id")
    supplier_id: str | None = Field(default=None, foreign_key="suppliers.id")
    expires_at: datetime = Field(index=True)
