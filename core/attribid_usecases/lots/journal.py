"""Writing the journal: a chain for each lot and, in format 2, one for the RFQ itself.

The lock on a lot's row puts its entries in order, and the lock on the RFQ's row does so for the
RFQ's. A lot's row holds the hash of its last entry.
"""

import hashlib
import secrets
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from sqlmodel import col, select

from attribid_formats.journal.disclosure import shown_of
from attribid_formats.journal.salting import outline
from attribid_formats.journal.signing import canonical, digest
from attribid_store.database.tables import JournalRow, LotRow, RfqJournalRow, RfqRow
from attribid_store.unit_of_work import Work
from attribid_usecases.lots.receipts import timestamp


def begin(work: Work, rfq: RfqRow, lots: Sequence[LotRow], suppliers: Sequence[str]) -> None:
    """In format 2, make the salt and the entry from which the lots' chains continue."""
    if rfq.journal_format == 1:
        return
    rfq.journal_salt = secrets.token_hex(32)
    names = [lot.id for lot in lots]
    stated: dict[str, Any] = {"lots": names, "suppliers": list(suppliers)}
    if rfq.award_by_plan:
        stated["award_by_plan"] = rfq.award_by_plan
    head = append_to_rfq(work, rfq, "publish", stated)
    for lot in lots:
        lot.journal_salt, lot.chain_head = rfq.journal_salt, head


def append(work: Work, lot: LotRow, kind: str, fields: Mapping[str, Any]) -> None:
    """Add one entry to a lot's chain. ``attribid_schemas.journal`` lists each kind's fields."""
    append_many(work, lot, kind, [_plain(fields)])


def append_many(work: Work, lot: LotRow, kind: str, entries: Iterable[Mapping[str, Any]]) -> None:
    """Add entries of one kind, whose fields are all JSON values."""
    pk, seq, head, salt = lot.pk, lot.chain_length, lot.chain_head, lot.journal_salt
    shared = {**_envelope(work, kind), "rfq": lot.rfq_id, "lot": lot.id}
    for fields in entries:
        seq += 1
        head, line = _line({**shared, "seq": seq, "prev": head, **fields}, salt)
        work.append(JournalRow, {"lot_pk": pk, "seq": seq, "line": line})
    lot.chain_length, lot.chain_head = seq, head
    if salt:
        lot.salted_entries = seq


def append_to_rfq(work: Work, rfq: RfqRow, kind: str, fields: Mapping[str, Any]) -> str | None:
    """Add one entry to the RFQ's own chain, and return its hash. Format 1 has no such chain.

    ``attribid_schemas.rfq_journal`` lists each kind's fields. This locks the RFQ's row, as a worker
    does after it has locked lots. So lock any lots that you need first.
    """
    if rfq.journal_salt is None:
        return None
    work.session.exec(select(RfqRow.id).where(RfqRow.id == rfq.id).with_for_update(key_share=True))
    chain = select(RfqJournalRow.seq, RfqJournalRow.hash).where(RfqJournalRow.rfq_id == rfq.id)
    last = work.session.exec(chain.order_by(col(RfqJournalRow.seq).desc()).limit(1)).first()
    length, previous = last or (0, None)
    place = {"rfq": rfq.id, "lot": None, "seq": length + 1, "prev": previous}
    head, line = _line({**_envelope(work, kind), **_plain(fields), **place}, rfq.journal_salt)
    work.session.add(RfqJournalRow(rfq_id=rfq.id, seq=length + 1, hash=head, line=line))
    return head


def _envelope(work: Work, kind: str) -> dict[str, str]:
    return {"type": kind, "at": timestamp(work.now), "actor": work.actor}


def _line(entry: dict[str, Any], salt: str | None) -> tuple[str, str]:
    """The entry's hash, and its line as it is exported."""
    if salt:
        entry["shown"] = shown_of(entry)
    content = canonical(entry)
    head = digest(outline(entry, content, salt)) if salt else hashlib.sha256(content).hexdigest()
    return head, f'{content[:-1].decode()},"hash":"{head}"}}'


def _plain(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: timestamp(value) if isinstance(value, datetime) else value
        for name, value in fields.items()
    }
