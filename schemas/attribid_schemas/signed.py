"""What the service signs."""

from pydantic import ConfigDict

from attribid_schemas.base import Answer


class Signed(Answer):
    """A signed document, to keep as evidence.

    Fields that this version does not know are kept, because the signature covers them too.
    """

    model_config = ConfigDict(extra="allow")

    chain_head: str
    """The hash of the last entry in the lot's journal at the time."""
    key_id: str
    signature: str
    """Ed25519, in base64, of all the other fields."""
