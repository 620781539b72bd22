"""Making an archive.

It is filled only through the queries behind the buyer's routes, so it holds no sealed bid that
they would hide. Each part is read in a short transaction of its own.
"""

import hashlib
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import IO

from attribid_formats.archives import ArchiveWriter, names, verify_archive
from attribid_formats.journal import Difference
from attribid_rfq.archives import queries
from attribid_rfq.award_summary.report import report_of
from attribid_rfq.bid_notes import queries as bid_notes
from attribid_rfq.correspondence import actions as correspondence
from attribid_rfq.journals.actions import export, story
from attribid_rfq.orders import queries as orders
from attribid_rfq.pages.paging import all_pages
from attribid_rfq.rfqs import queries as rfqs
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.results import Rfq
from attribid_store.access import signing_keys
from attribid_store.unit_of_work import Work
from attribid_usecases import fallback_records
from attribid_usecases.correspondence import find_attachment
from attribid_usecases.lookups import find_rfq
from attribid_usecases.retention import archives, rows
from attribid_web.calls import PlainCall


@dataclass(frozen=True)
class Archive:
    """A finished archive, in a temporary file."""

    name: str
    size_bytes: int
    file: IO[bytes]

    def chunks(self) -> Iterator[bytes]:
        """The content. The file is deleted afterwards."""
        with self.file:
            self.file.seek(0)
            yield from iter(partial(self.file.read, 2**20), b"")


def make(call: PlainCall, rfq_id: str) -> Archive:
    """Write the archive, verify it, and remember its hash for a later confirmation."""
    now, fingerprint, is_published = call.run(_begin, rfq_id)
    with ExitStack() as unless_done:
        file = unless_done.enter_context(tempfile.TemporaryFile())
        with ArchiveWriter(file, rfq_id, now) as writer:
            _fill(writer, call, rfq_id, is_published)
        try:
            verify_archive(file)
        except Difference as difference:
            if call.run(rows.fingerprint, rfq_id) == fingerprint:
                detail = f"This RFQ cannot be archived, because it does not verify: {difference}."
                raise Refusal(Code.WRONG_STATUS, detail) from None
            raise archives.changed_meanwhile() from None
        file.seek(0)
        sha256 = hashlib.file_digest(file, "sha256").hexdigest()
        call.run(archives.record, rfq_id, sha256, fingerprint, now)
        unless_done.pop_all()
    return Archive(names.of_archive(rfq_id, now), file.tell(), file)


def _begin(work: Work, rfq_id: str) -> tuple[datetime, str, bool]:
    rfq = find_rfq(work, rfq_id)
    if rfq.ended_at is None:
        raise Refusal(
            Code.WRONG_STATUS, "An RFQ can be archived once it has ended or is cancelled."
        )
    return work.now, rows.fingerprint(work, rfq_id), rfq.published_at is not None


def _fill(writer: ArchiveWriter, call: PlainCall, rfq_id: str, is_published: bool) -> None:
    rfq, keys = call.run(rfqs.get, rfq_id), call.run(signing_keys.public_keys)
    writer.add_json(names.RFQ, rfq)
    writer.add_json(names.INVITATIONS, call.run(rfqs.invitations, rfq_id).items)
    writer.add_json(names.ORDERS, call.run(orders.listing, rfq_id).items)
    messages = call.run(
        all_pages, lambda work, paging: correspondence.clarifications(work, rfq_id, paging)
    )
    writer.add_json(names.MESSAGES, messages[::-1])
    if is_published:
        writer.add(names.JOURNAL, call.run(export, rfq_id))
        told = (
            f"{each.at:%Y-%m-%d %H:%M:%S} UTC  {each.text}\n" for each in call.run(story, rfq_id)
        )
        writer.add(names.ACTIVITY, (line.encode() for line in told))
        _add_results(writer, call, rfq)
    _add_files(writer, call, rfq_id)
    writer.sign(signing_keys.signer(call.store, keys[-1].id), keys)


def _add_results(writer: ArchiveWriter, call: PlainCall, rfq: Rfq) -> None:
    report = report_of(call, rfq.id)
    writer.add(names.REPORT, [report.workbook])
    writer.add_json(names.LOTS, report.lots)
    writer.add_json(names.AWARDS, report.awards)
    writer.add_json(names.PLANS, call.run(queries.plans, rfq.id))
    writer.add_json(names.FALLBACKS, call.run(fallback_records.of_rfq, rfq.id))
    for number, (lot, closed) in enumerate(report.rounds.items(), 1):
        path = names.numbered("rounds", number, f"{lot}.json")
        writer.add_json(path, {"lot": lot, "rounds": closed})


def _add_files(writer: ArchiveWriter, call: PlainCall, rfq_id: str) -> None:
    attachments = call.run(correspondence.attachments, rfq_id).items
    writer.add_json(names.ATTACHMENTS, attachments)
    for number, each in enumerate(attachments, 1):
        data = call.run(find_attachment, rfq_id, each.id).data
        writer.add(names.numbered("attachments", number, each.name), [data], each.id)
    notes = call.run(bid_notes.of_rfq, rfq_id)
    writer.add_json(names.BID_NOTES, notes)
    files = {file.id: f"{note.supplier}-{file.name}" for note in notes for file in note.attachments}
    for number, (file_id, name) in enumerate(files.items(), 1):
        data = call.run(queries.bid_file_content, file_id)
        writer.add(names.numbered("bid-files", number, name), [data], file_id)
