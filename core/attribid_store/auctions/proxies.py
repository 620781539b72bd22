"""Proxies: suppliers' lowest prices, encrypted, and the moves that they come to."""

import logging
from collections.abc import Collection, Iterator, Sequence

from pydantic import TypeAdapter
from sqlmodel import col, select

from attribid_client.strategy import Straightforward
from attribid_engine import Bid, State
from attribid_engine.wire import Auction, Positions, check_move
from attribid_schemas.bids import BidRequest
from attribid_schemas.problems import Refusal
from attribid_schemas.scenarios import LotCosts
from attribid_store.tables import LotRow, ProxyRow
from attribid_store.work import Work

log = logging.getLogger(__name__)

_COSTS: TypeAdapter[LotCosts] = TypeAdapter(LotCosts)


def seal_costs(work: Work, lot_pk: int, supplier: str, costs: LotCosts) -> bytes:
    """The costs as they are stored."""
    return work.store.vault.seal(_COSTS.dump_json(costs), _purpose(lot_pk, supplier))


def load_proxies(work: Work, lots: Sequence[LotRow]) -> dict[int, dict[str, ProxyRow]]:
    """By lot and supplier."""
    found: dict[int, dict[str, ProxyRow]] = {lot.pk: {} for lot in lots}
    if pks := [lot.pk for lot in lots if lot.proxied]:
        for row in work.session.exec(select(ProxyRow).where(col(ProxyRow.lot_pk).in_(pks))):
            found[row.lot_pk][row.supplier_id] = row
    return found


class Proxies:
    """One lot's proxies. Each gets the view, the strategy and the checks that a bot would."""

    def __init__(self, work: Work, auction: Auction, rows: dict[str, ProxyRow]) -> None:
        self._work, self._auction, self.rows = work, auction, rows
        self._positions = Positions(auction)
        self._strategies: dict[str, Straightforward] = {}

    def answer_for(self, supplier: str, state: State) -> bool:
        """Whether this round is the supplier's proxy's to answer."""
        row = self.rows.get(supplier)
        return row is not None and (row.sealed_round or state.phase != "sealed")

    def moves(self, state: State, answered: Collection[str]) -> Iterator[tuple[str, Bid | None]]:
        """The bid, or the leave, of each proxy whose supplier has not answered for itself."""
        for supplier in state.awaited:
            if supplier not in answered and self.answer_for(supplier, state):
                yield supplier, self._move(state, supplier)

    def _move(self, state: State, supplier: str) -> Bid | None:
        if supplier not in self._strategies:
            row = self.rows[supplier]
            costs = self._work.store.vault.open(row.costs, _purpose(row.lot_pk, supplier))
            self._strategies[supplier] = Straightforward(_COSTS.validate_json(costs))
        try:
            move = self._strategies[supplier](self._positions.of(state, supplier))
            if isinstance(move, BidRequest):
                # It may be repeating a last-and-final price that its supplier has confirmed.
                move.confirm_jump = True
            return check_move(self._auction, state, supplier, move) if move else None
        except Refusal as refusal:
            # The message would hold prices.
            log.error("A proxy's move was refused as %s, so it leaves", refusal.code)
            return None


def _purpose(lot_pk: int, supplier: str) -> str:
    return f"proxy:{lot_pk}:{supplier}"
