"""Checking a whole archive, with no server and no network."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import IO, Any

from attribid_formats.archives import agreement, names
from attribid_formats.archives.orders import check_orders
from attribid_formats.archives.reading import ArchiveReader
from attribid_formats.journal import Difference, Verdict, read_lines, verify
from attribid_formats.journal.frames import check_keys
from attribid_formats.journal.signing import is_signed
from attribid_schemas.archives import FORMAT_VERSION, ArchiveManifest
from attribid_schemas.bid_notes import BidFile, BidNote
from attribid_schemas.correspondence import Attachment, Clarification
from attribid_schemas.orders import TrackedOrder
from attribid_schemas.results import LotResult, Rfq


@dataclass(frozen=True)
class ArchiveVerdict:
    """The result of checking an archive that has no fault."""

    manifest: ArchiveManifest
    #: It has no entries if the RFQ was cancelled as a draft.
    journal: Verdict
    orders: int
    files: int
    messages: int

    def __str__(self) -> str:
        return (
            f"The archive of {self.manifest.created_at:%Y-%m-%d %H:%M} UTC is whole. Orders: "
            f"{self.orders}. Attached files: {self.files}. Messages: {self.messages}."
        )


def verify_archive(
    file: IO[bytes], evidence: Sequence[dict[str, Any]] = (), key: str | None = None
) -> ArchiveVerdict:
    """Check the manifest, every member and the journal, and that they agree with each other.

    Raises ``Difference`` at the first fault. ``evidence`` and ``key`` are as for a journal.
    """
    archive = ArchiveReader(file)
    manifest = _signed_manifest(archive, key)
    _check_members(archive, manifest)
    rfq, orders = archive.parsed(names.RFQ, Rfq), archive.parsed(names.ORDERS, list[TrackedOrder])
    attachments = archive.parsed(names.ATTACHMENTS, list[Attachment])
    notes = archive.parsed(names.BID_NOTES, list[BidNote])
    messages = archive.parsed(names.MESSAGES, list[Clarification])
    files: list[Attachment | BidFile] = [
        *attachments,
        *(file for note in notes for file in note.attachments),
    ]
    agreement.check_files(files, manifest.members)
    verdict = Verdict(manifest.rfq, manifest.key_id)
    is_draft = rfq.status == "cancelled" and not (rfq.opened_at or orders or notes or evidence)
    if names.JOURNAL in archive.sizes or not is_draft:
        verdict, recorded = _journal(archive, manifest, evidence)
        agreement.check_correspondence(recorded, attachments, notes, messages)
        agreement.check_results(archive.parsed(names.LOTS, list[LotResult]), verdict.lots)
        check_orders(recorded.lots, verdict.lots, rfq, orders)
    if not manifest.rfq == rfq.id == verdict.rfq:
        raise Difference("the manifest, the terms and the journal are not of the same RFQ")
    return ArchiveVerdict(manifest, verdict, len(orders), len({f.id for f in files}), len(messages))


def _signed_manifest(archive: ArchiveReader, key: str | None) -> ArchiveManifest:
    document = archive.json(names.MANIFEST)
    if not isinstance(document, dict) or document.get("format") != "attribid-archive":
        raise Difference("this is not the archive of an RFQ")
    if document.get("format_version") != FORMAT_VERSION:
        raise Difference("the archive's format is unknown here; upgrade Attribid")
    manifest = archive.parsed(names.MANIFEST, ArchiveManifest)
    keys = manifest.signing_keys
    try:
        check_keys(keys, 1)
    except Difference as difference:
        raise Difference(f"{names.MANIFEST}: {difference.message}") from None
    del document["signature"]
    is_last_keys = is_signed(keys[-1].public_key, "archive", document, manifest.signature)
    if not is_last_keys or manifest.key_id != keys[-1].id:
        raise Difference("the manifest was altered: its signature does not match it")
    if key and all(key not in (each.id, each.public_key) for each in keys):
        raise Difference(f"the archive is not signed by the key {key} or by a successor of it")
    return manifest


def _check_members(archive: ArchiveReader, manifest: ArchiveManifest) -> None:
    listed = {each.path for each in manifest.members}
    if len(listed) < len(manifest.members):
        raise Difference("the manifest lists a file twice")
    if added := archive.sizes.keys() - listed - {names.MANIFEST}:
        raise Difference(f"{min(added)} was added: the manifest does not list it")
    for member in manifest.members:
        if member.path not in archive.sizes:
            raise Difference(f"{member.path[:200]!r} is missing from the archive")
        is_same_size = archive.sizes[member.path] == member.size_bytes
        if not is_same_size or archive.sha256(member.path) != member.sha256:
            raise Difference(f"{member.path} was altered: its hash is not the manifest's")


def _journal(
    archive: ArchiveReader, manifest: ArchiveManifest, evidence: Sequence[dict[str, Any]]
) -> tuple[Verdict, agreement.Recorded]:
    with archive.open(names.JOURNAL) as member:
        try:
            verdict = verify(read_lines(member), evidence, manifest.key_id)
        except Difference as difference:
            raise Difference(f"{names.JOURNAL}: {difference}") from None
    if verdict.supplier:
        raise Difference(f"{names.JOURNAL} is only a supplier's copy of the journal")
    # Anyone can sign a manifest around a true journal, but not with the key that sealed it.
    if verdict.key_id != manifest.key_id:
        raise Difference("the manifest and the journal are signed by different keys")
    recorded = agreement.Recorded()
    with archive.open(names.JOURNAL) as member:
        recorded.read(read_lines(member))
    return verdict, recorded
