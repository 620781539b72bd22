"""A cXML document, read in two steps so that its sender can be authenticated in between."""

from dataclasses import dataclass, field
from typing import Literal

from attribid_formats.cxml import multipart
from attribid_formats.cxml.details import read_requisition
from attribid_formats.cxml.parties import sender_of
from attribid_formats.cxml.requests import read_reference
from attribid_formats.requisitions import Requisition
from attribid_formats.xml import values
from attribid_formats.xml.nodes import Node
from attribid_formats.xml.parsing import parse

Action = Literal["new", "update", "delete"]
_ACTIONS: dict[str, Action] = {"new": "new", "update": "update", "delete": "delete"}


@dataclass(frozen=True)
class Envelope:
    """A well-formed cXML document. Each method raises ``Refusal`` if its part is not valid."""

    #: The SharedSecret in the Sender's credential.
    shared_secret: str | None = field(repr=False)
    #: Empty if the document has none.
    payload_id: str
    _root: Node = field(repr=False)
    _parts: list[multipart.Part] = field(repr=False)

    def asks_for_profile(self) -> bool:
        """Whether it is a ProfileRequest, which asks what this service can do."""
        return bool(self._root.all("Request/ProfileRequest"))

    def sender(self) -> str:
        """Identifies the system within which the requestID is unique."""
        return sender_of(self._root)

    def buyer_id(self) -> str | None:
        return values.first_text(self._root, "Header/From/Credential/Identity")

    def action(self) -> Action:
        stated = self._request().need_child("QuoteRequestHeader").value("@type")
        if not stated:
            return "new"
        if action := _ACTIONS.get(stated.text.lower()):
            return action
        raise stated.refusal(f"{stated.text[:40]!r} is not known; use new, update or delete")

    def reference(self) -> str:
        """The requestID, which is all that a deletion needs."""
        return read_reference(self._request().need_child("QuoteRequestHeader"))

    def requisition(self) -> Requisition:
        return read_requisition(self._root, self._parts)

    def _request(self) -> Node:
        return self._root.need_child("Request/QuoteRequest")


def read_envelope(data: bytes, content_type: str = "") -> Envelope:
    """Parse an HTTP body: a cXML document, or a multipart message with one."""
    document, parts = multipart.split(data, content_type)
    root = parse(document.data, document.charset)
    if root.name != "cXML":
        raise root.refusal("is not cXML; send a QuoteRequest with cXML as the root element")
    secret = root.first("Header/Sender/Credential/SharedSecret")
    payload_id = root.value("@payloadID")
    return Envelope(
        secret.raw.strip() if secret else None, payload_id.text if payload_id else "", root, parts
    )
