"""Paging by cursor. The cursor is the last item's id, so it reveals nothing new to the caller."""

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
    """The page that the caller asks for."""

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
        """The cursor as a number, for lists of numbered items. It is 0 for the first page."""
        after = self.after or "0"
        if not (after.isascii() and after.isdigit() and len(after) <= 9):
            raise bad_cursor()
        return int(after)

    def page(
        self, rows: Sequence[Row], id_of: Callable[[Row], object], show: Callable[[Row], Item]
    ) -> Page[Item]:
        """Build the page from up to ``limit + 1`` rows."""
        items = [show(row) for row in rows[: self.limit]]
        return Page(items=items, next_cursor=self.cursor_after(rows, id_of))

    def cursor_after(self, rows: Sequence[Row], id_of: Callable[[Row], object]) -> str | None:
        """The next page's cursor. A row beyond the limit means that there is such a page."""
        if len(rows) <= self.limit:
            return None
        last = str(id_of(rows[self.limit - 1]))
        return base64.urlsafe_b64encode(last.encode()).decode().rstrip("=")


def bad_cursor() -> Refusal:
    """The error for a cursor that did not come from this list."""
    return Refusal.at(["cursor"], "is not from this list; pass its next_cursor, or omit it")
