"""The backup file: a ZIP archive of a manifest, a dump of the database and the keys to it."""

import errno
import json
import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import IO

_FORMAT, _VERSION = "attribid-backup", 1
_MANIFEST, _DUMP, _SECRET_KEY, _BUYER_KEY = (
    "manifest.json",
    "database.dump",
    "secret_key",
    "buyer_key",
)
_TEXT_BYTES = 1024 * 1024
# zipfile reports a flipped bit in its headers as any of these.
_DAMAGE = (zipfile.BadZipFile, EOFError, KeyError, RuntimeError, ValueError, OSError)


class BackupError(Exception):
    """An expected failure. The message names the cause and the fix."""


@dataclass(frozen=True)
class Contents:
    """The values that are stored beside the dump. A missing key is an empty string."""

    schema_revision: str
    secret_key: str = field(repr=False)
    buyer_key: str = field(repr=False)


def require_absent(path: Path) -> None:
    if os.path.lexists(path):
        raise _exists(path)


@contextmanager
def writing(path: Path, contents: Contents) -> Iterator[IO[bytes]]:
    """Yield the file to write the dump to.

    The backup appears only if the block succeeds, and only its owner can read it.
    """
    manifest = {
        "format": _FORMAT,
        "version": _VERSION,
        "created_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "schema_revision": contents.schema_revision,
    }
    try:
        descriptor, draft = tempfile.mkstemp(".unfinished", ".attribid-backup-", path.parent)
        try:
            with os.fdopen(descriptor, "wb") as file:
                with zipfile.ZipFile(file, "w") as archive:
                    archive.writestr(_MANIFEST, json.dumps(manifest, indent=2) + "\n")
                    archive.writestr(_SECRET_KEY, os.fsencode(contents.secret_key))
                    archive.writestr(_BUYER_KEY, os.fsencode(contents.buyer_key))
                    with archive.open(_DUMP, "w", force_zip64=True) as dump:
                        yield dump
                file.flush()
                os.fsync(descriptor)
            _publish(Path(draft), path)
        finally:
            Path(draft).unlink(missing_ok=True)
    except OSError as error:
        raise BackupError(
            f"Cannot write {path}: {error.strerror}. "
            "Choose a folder that you can write to, on a disk with room."
        ) from error


@contextmanager
def reading(path: Path) -> Iterator[tuple[Contents, IO[bytes]]]:
    """Yield the contents, and the dump as a temporary file, after verifying every checksum."""
    with tempfile.TemporaryFile() as dump:
        try:
            with path.open("rb") as file:
                contents = _unpack(path, file, dump)
            dump.seek(0)
        except OSError as error:
            raise BackupError(f"Cannot read {path}: {error.strerror}.") from error
        yield contents, dump


def _unpack(path: Path, file: IO[bytes], dump: IO[bytes]) -> Contents:
    try:
        with zipfile.ZipFile(file) as archive:
            revision = _revision(path, json.loads(_text(archive, _MANIFEST)))
            contents = Contents(revision, _text(archive, _SECRET_KEY), _text(archive, _BUYER_KEY))
            with _member(archive, _DUMP) as packed:
                shutil.copyfileobj(packed, dump)
    except _DAMAGE as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise BackupError(
                f"{tempfile.gettempdir()} has no room for the dump. Name another folder in TMPDIR."
            ) from error
        raise _unusable(path) from error
    return contents


def _revision(path: Path, manifest: object) -> str:
    match manifest:
        case {"format": name, "version": version} if name == _FORMAT and version != _VERSION:
            raise from_a_newer_attribid(path)
        case {"format": name, "schema_revision": str(revision)} if name == _FORMAT:
            return revision
    raise _unusable(path)


def _member(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    # Our files are not compressed, so a member cannot be larger than the archive itself.
    if archive.getinfo(name).compress_type != zipfile.ZIP_STORED:
        raise zipfile.BadZipFile(f"{name} is compressed")
    return archive.open(name)


def _text(archive: zipfile.ZipFile, name: str) -> str:
    if archive.getinfo(name).file_size > _TEXT_BYTES:
        raise zipfile.BadZipFile(f"{name} is too large")
    with _member(archive, name) as member:
        return os.fsdecode(member.read())


def _publish(draft: Path, path: Path) -> None:
    """Give the finished file its name.

    This uses a hard link, because a rename would replace a file that has appeared meanwhile.
    """
    try:
        try:
            path.hardlink_to(draft)
        except OSError:  # Some file systems have no links. There, claim the name first.
            path.touch(mode=0o600, exist_ok=False)
            draft.replace(path)
    except FileExistsError:
        raise _exists(path) from None
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def from_a_newer_attribid(path: Path) -> BackupError:
    return BackupError(f"{path} was made by a newer Attribid. Upgrade this one.")


def _exists(path: Path) -> BackupError:
    return BackupError(f"{path} exists already, and a backup replaces nothing. Name another file.")


def _unusable(path: Path) -> BackupError:
    return BackupError(
        f"{path} is damaged, or was not made by `attribid backup`. Use another copy or backup."
    )
