"""Pages of lists, by number."""

import base64
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, TypeVar

from fastapi import Query

from attribid_schemas import limits
from attribid_schemas.base import Page
from attribid_store.paging import Paging
from attribid_store.unit_of_work import Work

Item = TypeVar("Item")
PageNumber = Annotated[int, Query(alias="page", ge=1, le=10**6)]


@dataclass(frozen=True)
class Pagination:
    """One page of ``count`` items. Past the end, it is the last."""

    wanted: int
    size: int
    count: int

    @property
    def last(self) -> int:
        """The number of pages."""
        return max(1, -(-self.count // self.size))

    @property
    def number(self) -> int:
        """From 1."""
        return min(self.wanted, self.last)

    @property
    def start(self) -> int:
        """How many items come before it."""
        return (self.number - 1) * self.size

    @property
    def end(self) -> int:
        """How many items come before the next."""
        return min(self.count, self.start + self.size)


def after(number: int, limit: int) -> Paging:
    """The items of a numbered list that follow this one."""
    return Paging(base64.urlsafe_b64encode(str(number).encode()).decode(), limit)


def all_pages(work: Work, listing: Callable[[Work, Paging], Page[Item]]) -> list[Item]:
    """All pages of a list."""
    items: list[Item] = []
    cursor = None
    while True:
        found = listing(work, Paging(cursor, limits.PAGE_ITEMS))
        items += found.items
        if (cursor := found.next_cursor) is None:
            return items
