"""The receipt ids that a lot's replay has met, which it must know until the lot's end."""

import sqlite3
from collections.abc import Mapping

#: More ids than this go to a temporary file, so that a long lot needs no more memory.
IDS_IN_MEMORY = 20_000


class SeenMoves:
    """By receipt id, the supplier of each move. One that was withheld has none."""

    def __init__(self) -> None:
        self._recent: dict[str, str | None] = {}
        self._earlier: sqlite3.Connection | None = None

    def __contains__(self, receipt: str) -> bool:
        return receipt in self._recent or bool(self._earlier and self._stored(receipt))

    def __getitem__(self, receipt: str) -> str | None:
        return self._recent[receipt] if receipt in self._recent else self._stored(receipt)[receipt]

    def __setitem__(self, receipt: str, supplier: str | None) -> None:
        self._recent[receipt] = supplier
        if len(self._recent) >= IDS_IN_MEMORY:
            if self._earlier is None:
                # Without a name, the database is a private file that vanishes when it is closed.
                self._earlier = sqlite3.connect("")
                self._earlier.execute("CREATE TABLE moves (id TEXT PRIMARY KEY, supplier TEXT)")
            with self._earlier as earlier:
                earlier.executemany("REPLACE INTO moves VALUES (?, ?)", self._recent.items())
            self._recent = {}

    def close(self) -> None:
        """Forget all moves."""
        if self._earlier:
            self._earlier.close()
        self._recent, self._earlier = {}, None

    def _stored(self, receipt: str) -> Mapping[str, str | None]:
        query = "SELECT id, supplier FROM moves WHERE id = ?"
        return dict(self._earlier.execute(query, [receipt])) if self._earlier else {}
