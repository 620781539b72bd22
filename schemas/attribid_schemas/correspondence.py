"""What passes between buyer and suppliers besides bids: invitations, files and questions."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, ConfigDict, Field

from attribid_schemas.base import Answer, Flag, Request, Text, Title, invalid
from attribid_schemas.clock import Adjustment
from attribid_schemas.suppliers import Contact

InvitationStatus = Literal["invited", "accepted", "declined", "disqualified"]


def _said(text: str) -> str:
    if not text.strip():
        raise invalid("is empty; write something")
    return text


Message = Annotated[Text, AfterValidator(_said)]


class Invitation(Answer):
    """One supplier's invitation to an RFQ, as the buyer sees it."""

    supplier: str
    name: str
    email: str | None
    status: InvitationStatus
    reason: str | None
    currency: str | None = None
    """Null if the supplier bids in the RFQ's currency."""
    adjustment: Adjustment | None = None
    contacts: list[Contact] = Field(default_factory=list)
    """Everyone who gets the supplier's mail. `email` is the address of the first."""


class InvitationLink(Answer):
    """A link to the supplier's pages. Anyone who opens it can bid for that supplier in this RFQ."""

    url: str
    expires_at: datetime


class ReplyRequest(Request):
    """Accept an invitation, or decline it."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"accept": True}]})

    accept: Flag
    reason: Title | None = None


class Attachment(Answer):
    """A file that goes with an RFQ."""

    id: str
    name: str
    size_bytes: int
    sha256: str
    created_at: datetime


class AskRequest(Request):
    """A supplier's question to the buyer."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"question": "Is blue acceptable?"}]})

    question: Message


class AnnounceRequest(Request):
    """Something for all suppliers to read."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"text": "Drawing B replaces A."}]})

    text: Message


class ClarifyRequest(Request):
    """The buyer's answer to a supplier's question."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"answer": "No.", "public": True}]})

    answer: Message
    public: Flag = False
    """Show it to all suppliers, without the asker's name."""
    question: Message | None = None
    """The question as other suppliers will read it, if its own wording would identify the asker."""


class ClarificationView(Answer):
    """A question and its answer, or an announcement, as a supplier sees it."""

    id: str
    question: str | None
    """Null for an announcement."""
    answer: str | None
    public: bool
    mine: bool
    at: datetime
    """When it was answered; until then, when it was asked."""


class Clarification(Answer):
    """A question and its answer, or an announcement, for the buyer."""

    id: str
    supplier: str | None
    """The supplier that asked, or the only one to which the announcement was sent."""
    question: str | None
    public_question: str | None
    answer: str | None
    public: bool
    created_at: datetime
    answered_at: datetime | None
