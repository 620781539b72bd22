"""Caches of compiled lots and of their RFQs. They are safe because published terms never change."""

import threading
from collections.abc import Collection
from decimal import Decimal

from cachetools import TTLCache
from sqlalchemy.orm import load_only
from sqlmodel import Session, col, select

from attribid_engine.wire import Auction
from attribid_schemas.rfqs import LotSpec
from attribid_store.database.tables import LotRow, RfqRow

#: The limit on the sum of the cached lots' weights. A full cache takes about 100 MB.
CAPACITY = 200_000
#: A process is not told when a lot ends, so entries expire, and are read again when needed.
KEPT_SECONDS = 120
_MOST_RFQS = 10_000
#: What the close of a round needs to know of its RFQ.
_ROUND_TERMS = (
    *("published_at", "in_step", "close_early", "min_bidders"),
    *("round_seconds", "first_round_seconds", "first_round_closes_at"),
    *("grace_seconds", "answer_seconds"),
    *("debriefing", "standstill_seconds", "fallback_seconds"),
)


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


class RoundTermsCache:
    """Published RFQs, with only the terms of their rounds. Reading any other column raises."""

    def __init__(self) -> None:
        self._rfqs = TTLCache[str, RfqRow](_MOST_RFQS, KEPT_SECONDS)
        self._lock = threading.Lock()

    def load(self, session: Session, ids: Collection[str]) -> dict[str, RfqRow]:
        """Return these RFQs, which belong to no session and must not be changed."""
        with self._lock:
            found = {each: rfq for each in ids if (rfq := self._rfqs.get(each))}
        if missing := set(ids) - found.keys():
            terms = load_only(*(getattr(RfqRow, name) for name in _ROUND_TERMS), raiseload=True)
            query = select(RfqRow).where(col(RfqRow.id).in_(missing)).options(terms)
            # A session of their own keeps these partial rows apart from the caller's whole ones.
            with Session(session.connection()) as own:
                read = {rfq.id: rfq for rfq in own.exec(query)}
            with self._lock:
                self._rfqs.update(read)
            found |= read
        return found
