"""Compiled lots, kept between requests. A published lot's terms never change."""

import threading
from collections import OrderedDict
from collections.abc import Collection, Mapping
from typing import Any

from sqlmodel import Session, col, select

from attribid_engine.wire import Auction
from attribid_schemas.rfqs import LotSpec
from attribid_store.tables import LotRow, RfqRow

#: In levels and bundles, each lot counting for 20 more. About 100 MB.
_CAPACITY = 200_000


class AuctionCache:
    """The most recently used lots, by primary key."""

    def __init__(self) -> None:
        self._auctions: OrderedDict[int, Auction] = OrderedDict()
        self._size = 0
        self._lock = threading.Lock()

    def get(self, pk: int) -> Auction | None:
        """The lot, if it is at hand."""
        with self._lock:
            if auction := self._auctions.get(pk):
                self._auctions.move_to_end(pk)
            return auction

    def add(self, pk: int, spec: Mapping[str, Any], currency: str) -> Auction:
        """Compile a published lot's stored spec, and keep it."""
        auction = Auction(LotSpec.model_validate(spec), currency)
        with self._lock:
            if self._auctions.setdefault(pk, auction) is auction:
                self._size += _weight(auction)
            while self._size > _CAPACITY:
                self._size -= _weight(self._auctions.popitem(last=False)[1])
        return auction

    def load(self, session: Session, pks: Collection[int]) -> dict[int, Auction]:
        """These published lots, reading those not at hand in one query."""
        found = {pk: auction for pk in pks if (auction := self.get(pk))}
        if missing := set(pks) - found.keys():
            query = select(LotRow.pk, LotRow.spec, RfqRow.currency).join(RfqRow)
            for pk, spec, currency in session.exec(query.where(col(LotRow.pk).in_(missing))):
                found[pk] = self.add(pk, spec, currency)
        return found


def _weight(auction: Auction) -> int:
    return len(auction.terms.values) + 20
