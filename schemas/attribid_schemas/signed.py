"""What is signed, and the exact bytes that hashes and signatures cover."""

import json
from typing import Any

from pydantic import ConfigDict

from attribid_schemas.base import Answer

_ENCODER = json.JSONEncoder(
    sort_keys=True, separators=(",", ":"), ensure_ascii=False, check_circular=False
)


def canonical(document: Any) -> bytes:
    """UTF-8 JSON with sorted keys and no white space. Amounts are strings, so no float occurs."""
    return _ENCODER.encode(document).encode()


class Signed(Answer):
    """Evidence to keep. Fields that this version does not know are kept, as they are signed too."""

    model_config = ConfigDict(extra="allow")

    chain_head: str
    """The hash of the last entry in the lot's journal at the time."""
    key_id: str
    signature: str
    """Ed25519, in base64, of all the other fields."""
