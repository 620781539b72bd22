"""Writing a journal to a file while it arrives, and noticing one that was cut short."""

import json
from typing import IO

import httpx

from attribid_client.calls import Call
from attribid_client.errors import Unavailable, foreign


class JournalFile:
    """Holds only the last line in memory. The file must be seekable, so that a retry can rewind."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._start = file, file.tell()
        self._last_line = b""

    def begin(self) -> None:
        """Drop whatever an earlier attempt has written."""
        if self._file.tell() != self._start:
            self._file.seek(self._start)
            self._file.truncate()
        self._last_line = b""

    def write(self, data: bytes) -> None:
        """Add the next part."""
        self._file.write(data)
        tail = self._last_line + data
        self._last_line = tail[tail.rfind(b"\n", 0, -1) + 1 :]

    def size(self, response: httpx.Response) -> tuple[int, None]:
        """The bytes that were written. Raises ``Unavailable`` unless they end with a seal."""
        try:
            is_whole = json.loads(self._last_line)["type"] == "seal"
        except (ValueError, TypeError, KeyError):
            is_whole = False
        if not is_whole:
            raise Unavailable(foreign(response, "a journal that is cut off before its seal"))
        return self._file.tell() - self._start, None


def download_journal(url: str, file: IO[bytes]) -> Call[int]:
    """Read a journal into the file."""
    target = JournalFile(file)
    return Call("GET", url, target.size, sink=target)
