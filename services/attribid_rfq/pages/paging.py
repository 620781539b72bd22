"""Splitting a list into numbered pages."""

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
    """One page of a list of ``count`` items. A number past the end gives the last page."""

    wanted: int
    size: int
    count: int

    @property
    def last(self) -> int:
        """The number of pages."""
        return max(1, -(-self.count // self.size))

    @property
    def number(self) -> int:
        """The number of this page, counting from 1."""
        return min(self.wanted, self.last)

    @property
    def start(self) -> int:
        """How many items come before this page."""
        return (self.number - 1) * self.size

    @property
    def end(self) -> int:
        """How many items come before the next page."""
        return min(self.count, self.start + self.size)


def after(number: int, limit: int) -> Paging:
    """The paging that selects up to ``limit`` items after item ``number``."""
    return Paging(base64.urlsafe_b64encode(str(number).encode()).decode(), limit)


def all_pages(work: Work, listing: Callable[[Work, Paging], Page[Item]]) -> list[Item]:
    """Read every page of a list, and return all its items."""
    items: list[Item] = []
    cursor = None
    while True:
        found = listing(work, Paging(cursor, limits.PAGE_ITEMS))
        items += found.items
        if (cursor := found.next_cursor) is None:
            return items
