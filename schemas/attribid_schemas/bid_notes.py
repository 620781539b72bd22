"""The note and the files that a supplier can add to a move."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from attribid_schemas import limits
from attribid_schemas.base import Answer, Name, Request, Text, invalid, is_unset


def _within_limit(text: str) -> str:
    if len(text) > limits.NOTE_CHARACTERS:
        raise invalid(
            f"has {len(text)} characters; shorten it to {limits.NOTE_CHARACTERS}, or attach a file"
        )
    return text


class WithNote(Request):
    """The fields that every kind of move has for a note and files."""

    note: Annotated[Text, AfterValidator(_within_limit)] | None = Field(
        default=None, exclude_if=is_unset
    )
    """For the buyer, which can read it only when it can read this move. It does not change the
    terms of your offer. At most 2,000 characters."""
    attachments: Annotated[list[Name], Field(max_length=limits.FILES_PER_MOVE)] | None = Field(
        default=None, exclude_if=is_unset
    )
    """The ids of files that you have uploaded to `bid-files`. They are sealed like the note."""


class BidFile(Answer):
    """A file that a supplier has uploaded in order to attach it to its moves."""

    id: str
    name: str
    size_bytes: int
    sha256: str


class BidNote(Answer):
    """The note and the files of one move, as the buyer sees them."""

    lot: str
    supplier: str
    round: int
    kind: Literal["bid", "leave", "stay", "stop"]
    receipt: str
    """The id of the move in the journal."""
    received_at: datetime
    note: str | None
    attachments: list[BidFile]
    note_salt: str
    """With `note` and `attachments`, it gives the `note_hash` that the journal has for the move."""
