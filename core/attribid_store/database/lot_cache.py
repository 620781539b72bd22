"""Compiled lots, kept between requests. A published lot's terms never change."""

import threading
from collections.abc import Collection
from decimal import Decimal

from cachetools import TTLCache
from sqlmodel import Session, col, select

from attribid_engine.wire import Auction
from attribid_schemas.rfqs import LotSpec
from attribid_store.database.tables import LotRow, RfqRow

#: The sum of the lots' weights. About 100 MB.
CAPACITY = 200_000
#: No process hears of every lot's end, so each is forgotten after a time, and read again if needed.
KEPT_SECONDS = 120


def weight(auction: Auction) -> int:
    """Its levels or bundles, and 20 for the lot itself."""
    return len(auction.terms.values) + 20


class AuctionCache:
    """The lots used lately, by primary key."""

    def __init__(self) -> None:
        self._auctions = TTLCache[int, Auction](CAPACITY, KEPT_SECONDS, getsizeof=weight)
        self._lock = threading.Lock()

    def load(self, session: Session, pks: Collection[int]) -> dict[int, Auction]:
        """These published lots, reading those not at hand in one query."""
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
