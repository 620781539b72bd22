"""Writing a lot's journal.

The lot's lock puts the entries in order, and its row holds the hash of the last one.
"""

import hashlib
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from attribid_formats.journal.signing import canonical
from attribid_store.database.tables import JournalRow, LotRow
from attribid_store.unit_of_work import Work
from attribid_usecases.lots.receipts import timestamp


def append(work: Work, lot: LotRow, kind: str, fields: Mapping[str, Any]) -> None:
    """Add one entry to the hash chain. ``attribid_schemas.journal`` lists each kind's fields."""
    seq = lot.chain_length + 1
    place = {"rfq": lot.rfq_id, "lot": lot.id, "seq": seq, "prev": lot.chain_head}
    entry = {"type": kind, "at": work.now, "actor": work.actor, **place, **fields}
    content = canonical({name: _plain(value) for name, value in entry.items()})
    head = hashlib.sha256(content).hexdigest()
    lot.chain_length, lot.chain_head = seq, head
    line = f'{content[:-1].decode()},"hash":"{head}"}}'
    work.append(JournalRow, {"lot_pk": lot.pk, "seq": seq, "line": line})


def _plain(value: Any) -> Any:
    return timestamp(value) if isinstance(value, datetime) else value
