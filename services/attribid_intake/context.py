"""The objects that intake's use cases need: the service's connections, and the supplier."""

from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple

from cachetools import TTLCache
from fastapi import Depends, FastAPI, Request
from starlette.concurrency import run_in_threadpool

from attribid_engine import State
from attribid_engine.wire import Auction, Positions
from attribid_formats.journal.signing import Signer
from attribid_intake.group_commit.writer import Writer
from attribid_store.access.keys import Caller
from attribid_store.access.signing_keys import signer
from attribid_store.database import lot_cache
from attribid_web.backend import Backend

SUPPLIERS = ("supplier",)


@dataclass(frozen=True)
class Snapshot:
    """A lot at one revision.

    It may be out of date, so the database checks the revision before it stores a bid.
    """

    pk: int
    rfq: str
    status: str
    revision: int
    auction: Auction
    positions: Positions
    state: State | None
    #: The position that most suppliers share, as JSON values. The first view fills it in.
    common_position: dict[str, Any] = field(default_factory=dict, compare=False)


class Service:
    """What all requests of one process share: connections, the bid writer and a cache of lots."""

    def __init__(self, backend: Backend) -> None:
        self.backend = backend
        self.writer = Writer(backend)
        self._snapshots: TTLCache[tuple[str, str], Snapshot] = TTLCache(
            lot_cache.CAPACITY,
            lot_cache.KEPT_SECONDS,
            getsizeof=lambda lot: lot_cache.weight(lot.auction),
        )

    async def signer(self, key_id: str) -> Signer:
        """The signing key with this id."""
        store = self.backend.store
        return store.signers.get(key_id) or await run_in_threadpool(signer, store, key_id)

    def recall(self, rfq: str, lot: str) -> Snapshot | None:
        """The cached lot. Any supplier may have loaded it, so it does not prove an invitation."""
        try:
            return self._snapshots[rfq, lot]  # This is faster than the cache's ``get``.
        except KeyError:
            return None

    def remember(self, snapshot: Snapshot) -> None:
        """Put the lot in the cache."""
        self._snapshots[snapshot.rfq, snapshot.auction.spec.id] = snapshot


class SupplierContext(NamedTuple):
    """The authenticated supplier, and the connections that its request uses."""

    service: Service
    supplier: str
    caller: Caller


def context_of(app: FastAPI, caller: Caller) -> SupplierContext:
    """The context of a supplier's request."""
    return SupplierContext(app.state.service, caller.supplier_id or "", caller)


async def _supplier_context(request: Request) -> SupplierContext:
    return context_of(request.app, request.state.caller)


CurrentSupplier = Annotated[SupplierContext, Depends(_supplier_context)]
