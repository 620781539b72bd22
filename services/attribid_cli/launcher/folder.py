"""The data folder: its lock, its secrets and its private files."""

import fcntl
import json
import os
import secrets
import tempfile
import time
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

from attribid_cli.launcher.errors import FolderInUse, LaunchError

LOCK_FILE = "lock"
SECRETS_FILE = "secrets.json"
#: Exists while a restore fills the folder.
RESTORING_FILE = "restore.unfinished"


@dataclass(frozen=True, repr=False)
class Secrets:
    database_password: str
    redis_password: str
    secret_key: str


class DataFolder:
    """Locks a data folder for the length of a `with` block.

    An existing folder keeps its permissions, because each file that is put in it is private.
    """

    secrets: Secrets

    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().absolute()
        self.logs = self.path / "logs"
        self._held = ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as held:
            try:
                self._create()
                self._lock(held)
                self._require_no_unfinished_restore()
                self.logs.mkdir(mode=0o700, exist_ok=True)
                self._require_ours(self.logs, self.logs.lstat())
                self.secrets = self._load_secrets()
            except OSError as error:
                raise self._unusable(error) from error
            self._held = held.pop_all()
        return self

    def __exit__(self, *exc_info: object) -> None:
        self._held.close()

    @property
    def identity(self) -> str:
        """An id that stays the same when the folder is renamed, and differs in a copy of it."""
        status = self.path.stat()
        return f"{status.st_dev}:{status.st_ino}"

    def write_private(self, name: str, text: str) -> Path:
        """Write a file atomically, with mode 0600.

        Even after a crash, it is never partly written.
        """
        target = self.path / name
        try:
            descriptor, draft = tempfile.mkstemp(dir=self.path, prefix=f".{name}.")
            try:
                with os.fdopen(descriptor, "w", encoding="utf-8") as file:
                    file.write(text)
                    file.flush()
                    os.fsync(descriptor)
                Path(draft).replace(target)
            finally:
                Path(draft).unlink(missing_ok=True)
            self.sync()
        except OSError as error:
            raise self._unusable(error) from error
        return target

    def read_private(self, name: str) -> str | None:
        """The text of a file in the folder, or None if there is no such file."""
        path = self.path / name
        try:
            with path.open(encoding="utf-8", errors="replace") as file:
                self._require_ours(path, os.fstat(file.fileno()))
                return file.read()
        except FileNotFoundError:
            return None
        except OSError as error:
            raise self._unusable(error) from error

    def read_secrets(self) -> Secrets | None:
        """Read the secrets, or None in a folder that was never used. This needs no lock."""
        text = self.read_private(SECRETS_FILE)
        try:
            return None if text is None else Secrets(**json.loads(text))
        except (ValueError, TypeError):
            raise LaunchError(
                f"{self.path / SECRETS_FILE} is damaged. "
                "Restore it from a backup, or choose another data folder."
            ) from None

    def write_secrets(self, new: Secrets) -> None:
        """Replace the secrets. Data that the old ones protect can no longer be opened."""
        self.write_private(SECRETS_FILE, json.dumps(asdict(new), indent=2) + "\n")
        self.secrets = new

    def sync(self) -> None:
        """Make the renames in the folder survive a power cut."""
        descriptor = os.open(self.path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)

    def _create(self) -> None:
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        except FileExistsError:
            raise LaunchError(
                f"{self.path} is a file, not a folder. Choose another data folder."
            ) from None

    def _lock(self, held: ExitStack) -> None:
        # The file is never deleted: two launchers could then each lock a file of that name.
        lock = os.open(self.path / LOCK_FILE, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o600)
        held.callback(os.close, lock)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            time.sleep(0.1)  # The holder writes its pid just after it gets the lock.
            holder = os.pread(lock, 32, 0).decode(errors="replace").strip() or "unknown"
            raise FolderInUse(
                f"The data folder {self.path} is in use by another Attribid (pid {holder}). "
                "Stop that one, or choose another data folder."
            ) from None
        held.callback(fcntl.flock, lock, fcntl.LOCK_UN)  # A forked child would keep the lock.
        os.ftruncate(lock, 0)
        os.write(lock, f"{os.getpid()}\n".encode())

    def _require_no_unfinished_restore(self) -> None:
        if (self.path / RESTORING_FILE).exists():
            raise LaunchError(
                f"A restore into {self.path} was cut short. Empty the folder, and restore again."
            )

    def _load_secrets(self) -> Secrets:
        if found := self.read_secrets():
            return found
        fresh = Secrets(secrets.token_hex(24), secrets.token_hex(24), secrets.token_urlsafe(32))
        self.write_secrets(fresh)
        return fresh

    def _require_ours(self, path: Path, status: os.stat_result) -> None:
        # These files say which processes to kill, so never trust one that another user owns.
        if status.st_uid != os.geteuid():
            raise LaunchError(
                f"{path} belongs to another user (uid {status.st_uid}). Run Attribid as that "
                "user, or take the whole folder over with chown -R."
            )

    def _unusable(self, error: OSError) -> LaunchError:
        return LaunchError(
            f"Cannot use {self.path} as the data folder: {error}. "
            "Choose a folder that you can write to, on a disk with room."
        )
