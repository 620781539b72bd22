"""A child's log file, kept within a limit."""

import os
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

LIMIT_BYTES = 5_000_000
_TAIL_BYTES = 8_000
_TAIL_LINES = 25


class Log:
    """The file `name.log`. Older lines are moved to `name.log.1`."""

    def __init__(self, folder: Path, name: str) -> None:
        self.path = folder / f"{name}.log"
        self._earlier = folder / f"{name}.log.1"

    def open(self) -> BinaryIO:
        return open(self.path, "ab", opener=_open_private)

    def trim(self) -> None:
        """Copy and truncate a log that is too large.

        After a rename, the child would continue to write to the old file.
        """
        with suppress(OSError):
            if self.path.stat().st_size > LIMIT_BYTES:
                kept = self._last(LIMIT_BYTES)
                os.truncate(self.path, 0)
                with open(self._earlier, "wb", opener=_open_private) as earlier:
                    earlier.write(kept)

    def tail(self) -> str:
        """The last lines, introduced and indented for an error message."""
        try:
            lines = self._last(_TAIL_BYTES).decode(errors="replace").splitlines()
        except OSError:
            lines = []
        if not lines:
            return f"Its log, {self.path}, is empty."
        return "\n    ".join([f"The end of its log, {self.path}:", *lines[-_TAIL_LINES:]])

    def _last(self, size_bytes: int) -> bytes:
        with self.path.open("rb") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - size_bytes))
            return file.read(size_bytes)


def _open_private(path: str, flags: int) -> int:
    return os.open(path, flags | os.O_NOFOLLOW, 0o600)
