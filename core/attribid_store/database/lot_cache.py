"""A cache of compiled lots. This is safe because a published lot's terms never change."""

import threading
from collections.abc import Collection
from decimal import Decimal

from cachetools import TTLCache
from sqlmodel import Session, col, select

from attribid_engine.wire import Auction
from attribid_schemas.rfqs import LotSpec
from attribid_store.database.tables import LotRow, RfqRow

#: The limit on the sum of the cached lots' weights. A full cache takes about 100 MB.
CAPACITY = 200_000
#: A process is not told when a lot ends, so entries expire, and are read again when needed.
KEPT_SECONDS = 120


def weight(auction: Auction) -> int:
    """A lot's size in the cache: the number of its levels or bundles, plus 20."""
    return len(auction.terms.values) + 20


class AuctionCache:
    """Recently used lots, by primary key."""

    def __init__(self) -> None:
        self._auctions = TTLCache[int, Auction](CAPACITY, KEPT_SECONDS, getsizeof=weight)
        self._lock = threading.Lock()

    def load(self, session: Session, pks: Collection[int]) -> dict[int, Auction]:
        """Return these published lots. Those that are not cached are read in one query."""
        with self._lock:
            found = {pk: auction for pk in pks if (auction := self._auctions.get(pk))}
        if missing := set(pks) - found.keys():
            query = select(LotRow.pk, LotRow.spec, RfqRow.currency, RfqRow.exchange_rates).join(
                RfqRow
            )
            for pk, spec, currency, rates in session.exec(query.where(col(LotRow.pk).in_(missing))):
                exact = {name: Decimal(rate) for name, rate in rates.items()}
                found[pk] = Auction(LotSpec.model_validate(spec), currency, exact)
                with self._lock:
                    self._auctions[pk] = found[pk]
        return found
