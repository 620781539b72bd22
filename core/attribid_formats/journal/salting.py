"""How format 2 hashes an entry, so that a copy which hides most of it has the same hash.

An RFQ has one secret salt. Each supplier's salt is derived from it, and is in that supplier's copy.
"""

import hashlib
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from attribid_formats.journal.disclosure import own_part, value_at
from attribid_formats.journal.signing import canonical

Json = dict[str, Any]

_ENVELOPE = "type", "rfq", "lot", "seq", "prev", "at"


def outline(entry: Mapping[str, Any], content: bytes, salt: str) -> Json:
    """What every supplier is given of an entry. The entry's hash is the digest of this.

    ``entry`` has no ``hash``, and ``content`` is its canonical form.
    """
    shown, parts = entry["shown"], {}
    for supplier, paths in shown["own"].items():
        own_salt, part = supplier_salt(salt, supplier), own_part(entry, paths, supplier)
        label = tag(own_salt, entry["lot"], entry["seq"])
        parts[label] = part_hash(own_salt, label, supplier, part)
    found = {name: entry[name] for name in _ENVELOPE}
    found["public"] = {path: value_at(entry, path) for path in shown["all"]}
    found["parts"], found["whole"] = parts, _salted(salt, "entry", content)
    return found


@lru_cache(1024)
def supplier_salt(salt: str, supplier: str) -> str:
    """The salt of one supplier's parts. It tells nothing of the RFQ's, or of a rival's."""
    return _salted(salt, "supplier", supplier.encode())


def tag(own_salt: str, lot: str | None, seq: int) -> str:
    """Marks an entry as a supplier's. Only that supplier can recognise or link its tags."""
    return _salted(own_salt, "tag", canonical([lot, seq]))[:32]


def part_hash(own_salt: str, label: str, supplier: str, part: Json) -> str:
    """Binds a supplier's part. The tag makes equal parts of two entries look different."""
    return _salted(own_salt, "part", canonical([label, supplier, part]))


def _salted(salt: str, purpose: str, content: bytes) -> str:
    return hashlib.sha256(f"{salt}\n{purpose}\n".encode() + content).hexdigest()
