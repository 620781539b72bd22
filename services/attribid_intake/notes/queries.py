"""Storing and reading a supplier's files, and reading the notes of its latest moves."""

import json
from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import func
from sqlmodel import col, select

from attribid_intake.context import SupplierContext
from attribid_schemas.bid_notes import BidFile
from attribid_store.database.tables import BidFileRow
from attribid_store.unit_of_work import Work

_FILES = """
    SELECT id, name, size_bytes, sha256 FROM bid_files
    WHERE rfq_id = $1 AND supplier_id = $2 AND id = ANY ($3::text[])
"""
_SENT_NOTES = """
    SELECT l.id, b.note FROM lots l CROSS JOIN LATERAL (
        SELECT note FROM bids
        WHERE lot_pk = l.pk AND round = l.round AND supplier_id = $2 AND NOT voided
        ORDER BY pk DESC LIMIT 1
    ) b
    WHERE l.rfq_id = $1 AND l.id = ANY ($3::text[]) AND b.note IS NOT NULL
"""


class SentNote(NamedTuple):
    """The note and the files of a move that the supplier has sent."""

    text: str | None
    files: list[BidFile]


async def files_by_id(
    context: SupplierContext, rfq: str, ids: Collection[str]
) -> dict[str, BidFile]:
    """Those of these files that the supplier has uploaded for this RFQ."""
    rows = await context.service.backend.pool.fetch(_FILES, rfq, context.supplier, list(ids))
    return {row["id"]: BidFile(**row) for row in rows}


async def sent_notes(
    context: SupplierContext, rfq: str, lots: Collection[str]
) -> dict[str, SentNote]:
    """By lot, the note of the supplier's last move in the current round, if that move has one."""
    rows = await context.service.backend.pool.fetch(_SENT_NOTES, rfq, context.supplier, list(lots))
    notes = {row["id"]: json.loads(row["note"]) for row in rows}
    return {
        lot: SentNote(note.get("note"), [BidFile(**each) for each in note.get("attachments", ())])
        for lot, note in notes.items()
    }


def lock_files(work: Work, supplier: str, rfq_id: str) -> list[BidFile]:
    """All of the supplier's files for this RFQ. Its other uploads wait until the commit."""
    key = func.hashtextextended(f"bid-files:{rfq_id}:{supplier}", 0)
    work.session.exec(select(func.pg_advisory_xact_lock(key))).one()
    query = select(BidFileRow.id, BidFileRow.name, BidFileRow.size_bytes, BidFileRow.sha256)
    own = col(BidFileRow.rfq_id) == rfq_id, col(BidFileRow.supplier_id) == supplier
    return [
        BidFile(id=id, name=name, size_bytes=size_bytes, sha256=sha256)
        for id, name, size_bytes, sha256 in work.session.exec(query.where(*own))
    ]


def add_file(work: Work, supplier: str, rfq_id: str, file: BidFile, data: bytes) -> None:
    """Store a new file."""
    work.session.add(
        BidFileRow(
            **file.model_dump(), rfq_id=rfq_id, supplier_id=supplier, data=data, created_at=work.now
        )
    )


def find_file(work: Work, supplier: str, rfq_id: str, file_id: str) -> BidFileRow | None:
    """One of the supplier's own files, with its content."""
    own = col(BidFileRow.rfq_id) == rfq_id, col(BidFileRow.supplier_id) == supplier
    return work.session.exec(select(BidFileRow).where(BidFileRow.id == file_id, *own)).first()
