"""Files and messages that go with an RFQ."""

from datetime import datetime

from sqlmodel import Field

from attribid_store.database.tables.columns import Table


class AttachmentRow(Table, table=True):
    """A file. It is in the database so that one backup holds everything."""

    __tablename__ = "attachments"

    id: str = Field(primary_key=True)
    rfq_id: str = Field(foreign_key="rfqs.id", index=True)
    name: str
    size_bytes: int
    sha256: str
    data: bytes
    created_at: datetime


class ClarificationRow(Table, table=True):
    """A supplier's question with the buyer's answer; or, without a question, an announcement."""

    __tablename__ = "clarifications"

    id: str = Field(primary_key=True)
    rfq_id: str = Field(foreign_key="rfqs.id", index=True)
    supplier_id: str | None = Field(default=None, foreign_key="suppliers.id")
    question: str | None = None
    public_question: str | None = None
    answer: str | None = None
    public: bool = False
    created_at: datetime
    answered_at: datetime | None = None
