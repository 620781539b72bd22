"""Lists are paged by cursor: the last item's own id, which tells nobody anything new."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from attribid_schemas.base import Page
from attribid_schemas.problems import Refusal

Row = TypeVar("Row")
Item = TypeVar("Item")


@dataclass(frozen=True)
class Paging:
    """Which page is wanted."""

    cursor: str | None = None
    limit: int = 100

    @property
    def after(self) -> str | None:
        """The id of the last item that the caller has."""
        if not self.cursor:
            return None
        try:
            after = base64.urlsafe_b64decode(self.cursor + "==").decode()
        except ValueError:
            raise bad_cursor() from None
        if not after or "\0" in after:
            raise bad_cursor()
        return after

    @property
    def after_number(self) -> int:
        """For lists of numbered items; 0 at the start."""
        after = self.after or "0"
        if not (after.isascii() and after.isdigit() and len(after) <= 9):
            raise bad_cursor()
        return int(after)

    def page(
        self, rows: Sequence[Row], id_of: Callable[[Row], object], show: Callable[[Row], Item]
    ) -> Page[Item]:
        """Make the page from up to ``limit + 1`` rows; the spare one shows that there is more."""
        cursor = None
        if len(rows) > self.limit:
            last = str(id_of(rows[self.limit - 1]))
            cursor = base64.urlsafe_b64encode(last.encode()).decode().rstrip("=")
        return Page(items=[show(row) for row in rows[: self.limit]], next_cursor=cursor)


def bad_cursor() -> Refusal:
    """The refusal of a cursor that this list never gave out."""
    return Refusal.at(["cursor"], "is not from this list; pass its next_cursor, or omit it")
