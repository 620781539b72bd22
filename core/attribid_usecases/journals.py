"""Reading an RFQ's journal: whole for the buyer, or as one supplier's copy.

An export has the entries that existed when it was requested.
"""

import logging
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

import orjson
from sqlalchemy import BigInteger, ColumnElement, cast, func, literal, null, or_, union_all
from sqlmodel import col, select

from attribid_formats.journal.copies import redact
from attribid_formats.journal.labels import Labels
from attribid_formats.journal.salting import supplier_salt
from attribid_formats.journal.signing import digest
from attribid_formats.journal.story import tell
from attribid_schemas.activity import Activity
from attribid_schemas.journal import ChainHead, JournalHeader, JournalSeal
from attribid_schemas.problems import Code, Refusal
from attribid_store.access import signing_keys
from attribid_store.access.actors import display_names
from attribid_store.database.tables import BidRow, JournalRow, LotRow, RfqJournalRow, RfqRow
from attribid_store.unit_of_work import Work
from attribid_usecases.journal_lines import Chain, LinesMissing, batches

log = logging.getLogger(__name__)

_ACTOR_FIELDS = "actor", "issued_by"


def export(work: Work, rfq: RfqRow) -> Iterator[bytes]:
    """The full journal. Any refusal is raised at once, and the entries are then streamed."""
    chains = chains_of(work, rfq)
    names = _names(work, rfq.id) or None
    header, seal = _frame(work, rfq, chains, salt=rfq.journal_salt, names=names)
    stored = batches(work.store, rfq.id, chains)
    return _file(header, ("\n".join(lines).encode() for lines in stored), seal)


def export_copy(work: Work, rfq: RfqRow, supplier: str) -> Iterator[bytes]:
    """The supplier's copy. It would show how active the rivals are, so it waits for the end."""
    salt = rfq.journal_salt
    if salt is None:
        detail = (
            "This RFQ's journal has format 1, of which no supplier's copy can be made. Keep your "
            "receipts: an auditor can check them against the buyer's journal."
        )
        raise Refusal(Code.WRONG_STATUS, detail)
    if rfq.ended_at is None:
        detail = "This RFQ has not ended. Ask for your copy of its journal once it has."
        raise Refusal(Code.WRONG_STATUS, detail)
    chains = chains_of(work, rfq)
    header, seal = _frame(work, rfq, chains, salt=supplier_salt(salt, supplier), supplier=supplier)
    redacted = (
        b"\n".join(redact(line, salt, supplier) for line in lines)
        for lines in batches(work.store, rfq.id, chains)
    )
    return _file(header, redacted, seal)


def activity(work: Work, rfq: RfqRow, labels: Labels | None = None) -> list[Activity]:
    """The story that `attribid verify` would tell of the journal. A draft has none."""
    # Most entries are moves that the story does not need, so they stay in the database.
    rows = select(JournalRow.lot_pk, JournalRow.line).join(LotRow).where(LotRow.rfq_id == rfq.id)
    entered = rows.with_only_columns(col(JournalRow.lot_pk)).where(_has_type("enter"))
    mixed = select(BidRow.lot_pk).join(LotRow).where(LotRow.rfq_id == rfq.id)
    mixed = mixed.group_by(col(BidRow.lot_pk), col(BidRow.round), col(BidRow.supplier_id))
    mixed = mixed.having(func.min(BidRow.credential) != func.max(BidRow.credential))
    is_needed = or_(
        ~_has_type("bid"),
        col(JournalRow.line).contains('"issued_after_opening":true'),
        col(JournalRow.lot_pk).in_(entered.correlate(None)),
        col(JournalRow.lot_pk).in_(mixed.correlate(None)),
    )
    found = work.session.exec(
        rows.where(is_needed).order_by(col(LotRow.position), col(JournalRow.seq))
    )
    chains = [[orjson.loads(line) for _, line in lot] for _, lot in groupby(found, itemgetter(0))]
    own = select(RfqJournalRow.line).where(RfqJournalRow.rfq_id == rfq.id)
    if lines := work.session.exec(own.order_by(col(RfqJournalRow.seq))).all():
        chains.append([orjson.loads(line) for line in lines])
    actors = {each.get(name) for chain in chains for each in chain for name in _ACTOR_FIELDS}
    return tell(chains, display_names(work, actors), labels)


def head_of(work: Work, rfq: RfqRow) -> str:
    """The head that `attribid verify` would print for a journal that is exported now."""
    return digest([chain.head.model_dump(mode="json") for chain in chains_of(work, rfq)])


def _has_type(kind: str) -> ColumnElement[bool]:
    """Keys are sorted, so `hash` follows `type` only where the writer added it, at the end."""
    return col(JournalRow.line).contains(f'"type":"{kind}","hash":"')


def _names(work: Work, rfq_id: str) -> dict[str, str]:
    """The names of the people who appear in the journal."""
    person = f'"(?:{"|".join(_ACTOR_FIELDS)})":"(per_[0-9a-z]+)"'
    of_lots = select(JournalRow.line).join(LotRow).where(LotRow.rfq_id == rfq_id)
    own = select(RfqJournalRow.line).where(RfqJournalRow.rfq_id == rfq_id)
    line = union_all(of_lots, own).subquery().c.line
    found = select(func.unnest(func.regexp_matches(line, person, "g")))
    actors = work.session.exec(found.where(func.strpos(line, '"per_') > 0).distinct())
    return {actor: name for actor, name in display_names(work, actors).items() if name != actor}


def chains_of(work: Work, rfq: RfqRow) -> list[Chain]:
    """Where the chains end: the RFQ's own, and then the lots' in order."""
    if rfq.published_at is None:
        raise Refusal(Code.WRONG_STATUS, "This RFQ has not been opened, so it has no journal.")
    lots = select(LotRow.pk, LotRow.id, LotRow.chain_length, LotRow.chain_head)
    own = select(cast(null(), BigInteger), null(), RfqJournalRow.seq, RfqJournalRow.hash)
    last = own.where(RfqJournalRow.rfq_id == rfq.id).order_by(col(RfqJournalRow.seq).desc())
    # One statement, so that all the ends are those of one moment.
    ends = union_all(
        lots.add_columns(col(LotRow.position)).where(col(LotRow.rfq_id) == rfq.id),
        last.add_columns(literal(-1)).limit(1),
    )
    rows = work.session.connection().execute(ends.order_by("position"))
    return [Chain(pk, ChainHead(lot=lot, seq=seq, hash=head)) for pk, lot, seq, head, _ in rows]


def _frame(
    work: Work, rfq: RfqRow, chains: Sequence[Chain], **fields: Any
) -> tuple[JournalHeader, JournalSeal]:
    keys = signing_keys.public_keys(work)
    header = JournalHeader(
        format_version=2 if rfq.journal_salt else 1,
        rfq=rfq.id,
        exported_at=work.now,
        signing_keys=keys,
        **fields,
    )
    seal = signing_keys.signer(work.store, keys[-1].id).signed(
        "seal",
        JournalSeal,
        header_hash=digest(header.model_dump(mode="json")),
        heads=[chain.head for chain in chains],
    )
    return header, seal


def _file(header: JournalHeader, entries: Iterator[bytes], seal: JournalSeal) -> Iterator[bytes]:
    """Only a whole journal ends with its seal."""
    yield header.model_dump_json().encode() + b"\n"
    try:
        for batch in entries:
            yield batch + b"\n"
    except LinesMissing:
        log.warning("An export lacks entries, so it has no seal", extra={"rfq": header.rfq})
    else:
        yield seal.model_dump_json().encode() + b"\n"
