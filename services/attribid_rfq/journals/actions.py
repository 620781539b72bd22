"""Exports an RFQ's journal as JSON Lines, with the entries that existed when it was requested."""

from collections.abc import Iterator, Sequence

from attribid_formats.journal.signing import digest
from attribid_rfq.journals import queries
from attribid_schemas.journal import FORMAT_VERSION, ChainHead, JournalHeader, JournalSeal
from attribid_schemas.problems import Code, Refusal
from attribid_store.access import signing_keys
from attribid_store.unit_of_work import Store, Work
from attribid_usecases.lookups import find_rfq

_ENTRIES_AT_ONCE = 500


def export(work: Work, rfq_id: str) -> Iterator[bytes]:
    """Any refusal is raised at once. The entries are then streamed, in short transactions."""
    if find_rfq(work, rfq_id).published_at is None:
        raise Refusal(Code.WRONG_STATUS, "This RFQ has not been opened, so it has no journal.")
    lots = queries.lots(work, rfq_id)
    keys = signing_keys.public_keys(work)
    header = JournalHeader(
        format_version=FORMAT_VERSION, rfq=rfq_id, exported_at=work.now, signing_keys=keys
    )
    seal = signing_keys.signer(work.store, keys[-1].id).signed(
        "seal",
        JournalSeal,
        header_hash=digest(header.model_dump(mode="json")),
        heads=[ChainHead(lot=lot.id, seq=lot.chain_length, hash=lot.chain_head) for lot in lots],
    )
    return _lines(work.store, header, [(lot.pk, lot.chain_length) for lot in lots], seal)


def _lines(
    store: Store, header: JournalHeader, lengths: Sequence[tuple[int, int]], seal: JournalSeal
) -> Iterator[bytes]:
    yield header.model_dump_json().encode() + b"\n"
    for pk, length in lengths:
        for first in range(1, length + 1, _ENTRIES_AT_ONCE):
            last = min(length, first + _ENTRIES_AT_ONCE - 1)
            with store.work() as work:
                lines = queries.entries(work, pk, first, last)
            yield "".join(line + "\n" for line in lines).encode()
    yield seal.model_dump_json().encode() + b"\n"
