"""A locked lot. Every change to a lot goes through this class, so its columns stay consistent."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any
from uuid import uuid4

from attribid_engine import Bid, State, dump_bid, dump_state, load_bid, load_state
from attribid_engine.wire import Auction, Judge, result
from attribid_engine.wire.clock_specs import is_clock
from attribid_formats.journal import timing
from attribid_schemas.results import LotResult
from attribid_schemas.terms import OPEN_PHASES, LotStatus
from attribid_store.access import credentials
from attribid_store.database.tables import BidRow, LotRow, ProxyRow, RfqRow
from attribid_store.unit_of_work import Work
from attribid_usecases.lots import journal, standings
from attribid_usecases.lots.moves import StoredMove, open_round_moves
from attribid_usecases.lots.proxies import Proxies
from attribid_usecases.lots.receipts import stored_move


class RunningLot:
    """A published lot whose row this transaction has locked."""

    def __init__(
        self, work: Work, rfq: RfqRow, row: LotRow, auction: Auction, proxies: dict[str, ProxyRow]
    ) -> None:
        self.work, self.rfq, self.row, self.auction = work, rfq, row, auction
        self.proxies = Proxies(work, auction, proxies)

    @cached_property
    def _state(self) -> State | None:
        return None if self.row.state is None else load_state(self.auction.terms, self.row.state)

    @cached_property
    def judge(self) -> Judge:
        """The object that closes this lot's rounds on the buyer's values."""
        return Judge(self.auction, self.row.beliefs)

    @cached_property
    def moves(self) -> list[StoredMove]:
        """The moves of the current round, in the order in which they were accepted."""
        return open_round_moves(self.work, [self.row])[self.row.pk]

    @property
    def state(self) -> State:
        """The engine's state."""
        if self._state is None:
            raise ValueError("The lot has not opened.")
        return self._state

    @state.setter
    def state(self, state: State) -> None:
        self._state = state
        self.row.state = dump_state(self.auction.terms, state)
        self.row.round = state.round

    @property
    def round_opened_at(self) -> datetime:
        """When the current round began."""
        if self.row.round_opened_at is None:
            raise ValueError("The lot has not opened.")
        return self.row.round_opened_at

    @property
    def answered(self) -> set[str]:
        """The suppliers that have a move of their own in this round, or one of their proxy's."""
        return {m.supplier_id for m in self.moves if not m.voided and m.origin != "buyer"}

    @property
    def has_answers(self) -> bool:
        """Whether the lot can go on without waiting for its deadline."""
        if self.row.status == "deciding":
            return self.row.question is None
        return self.row.closes_early and not self.row.awaited

    def record(self, kind: str, **fields: Any) -> None:
        """Add an entry to the journal. In a round that is not sealed, earlier moves go in first."""
        if self._state and self._state.phase in OPEN_PHASES:
            self.record_moves()
        journal.append(self.work, self.row, kind, fields)

    def record_moves(self) -> None:
        """Journal the round's moves that are not yet in the journal."""
        if moves := self.moves[self.row.recorded_moves :]:
            senders = self._senders(moves)
            entries = (
                {"bid": stored_move(self.auction, m), **senders[m.credential]} for m in moves
            )
            journal.append_many(self.work, self.row, "bid", entries)
            self.row.recorded_moves = len(self.moves)

    def _senders(self, moves: Sequence[StoredMove]) -> dict[str | None, dict[str, str | bool]]:
        """What the journal says of each credential. The lots of one RFQ mostly have the same."""
        known = self.work.senders.setdefault(self.rfq.id, {})
        for credential in {move.credential for move in moves} - known.keys():
            known[credential] = credentials.journal_fields(self.work, self.rfq, credential)
        return known

    def add_move(self, supplier: str, bid: Bid | None, origin: str) -> StoredMove:
        """Store a checked move that did not come through intake."""
        row, stored = self.row, dump_bid(bid) if bid else None
        # The close must see the bid exactly as a replay will read it.
        read = load_bid(stored) if stored else None
        move = StoredMove(str(uuid4()), row.round, supplier, read, origin, self.work.now)
        if origin == "proxy" and (proxy := self.proxies.rows.get(supplier)):
            move = move._replace(credential=proxy.credential)
        self.moves.append(move)
        place = {"lot_pk": row.pk, "chain_head": row.chain_head}
        self.work.append(BidRow, {**move._asdict(), "bid": stored, **place})
        return move

    def erase_proxy(self, supplier: str) -> bool:
        """Erase the supplier's proxy. Returns whether it had one."""
        row = self.proxies.rows.pop(supplier, None)
        if row:
            self.work.session.delete(row)
            self.row.proxied = list(self.proxies.rows)
        return row is not None

    def announce(self) -> None:
        """Raise the revision, and wake the suppliers that wait for the lot to change."""
        self.row.revision += 1
        self.work.touch(self.row)
        if is_clock(self.auction.spec):
            self.work.last_steps.add(standings.store_for_changed_lots)

    def emit_round(self, kind: str, reason: str | None = None) -> None:
        """Write an event that describes the current round."""
        row, state = self.row, self.state
        self.work.emit(
            kind,
            row.rfq_id,
            lot=row.id,
            round=state.round,
            phase=state.phase,
            closes_at=row.closes_at,
            leader=state.leader,
            active=state.active,
            awaited=row.awaited,
            reason=reason,
        )

    def schedule(self) -> None:
        """Make the lot due for a worker: at the deadline, or now if it has all its answers."""
        if self.row.status != "paused":
            self.row.due_at = self.work.now if self.has_answers else self.row.closes_at

    def start_clock(self, time: timedelta) -> None:
        """Set the deadline to this long from now."""
        self.row.closes_at = self.work.now + time
        self.row.credited_until, self.row.time_left = self.work.now, None

    def await_answers(self) -> None:
        """Work out who must still answer this round.

        A supplier with a proxy need not. One for whom the buyer has entered an answer still must.
        """
        state, answered = self.state, self.answered
        entered = (m.supplier_id for m in self.moves if m.origin == "buyer" and not m.voided)
        self.row.entered = list(dict.fromkeys(entered))
        self.row.awaited = [
            supplier
            for supplier in state.awaited
            if supplier not in answered and not self.proxies.answer_for(supplier, state)
        ]
        self.schedule()

    def begin_round(self, state: State) -> None:
        """Open the round that ``state`` is in, for its full time from now."""
        row = self.row
        self.state, self.moves = state, []
        row.status, row.round_opened_at = "open", self.work.now
        row.closes_early = timing.closes_early(self.rfq, state.round, state.phase)
        row.departed, row.recorded_moves, row.in_grace = [], 0, False
        self.start_clock(timing.round_length(self.rfq, state.round, self.work.now))
        self.await_answers()
        self.announce()
        self.emit_round("round.opened")

    def end(self, state: State) -> None:
        """Record the outcome in ``state``."""
        self.state = state
        self._finish(result(self.auction, state))

    def stop(self, status: LotStatus) -> None:
        """End the lot without an award."""
        self._finish(LotResult(id=self.row.id, status=status))

    def store_outcome(self, outcome: LotResult) -> None:
        """Set the status and the winners. Only a fall-back does so again after the lot's end."""
        row = self.row
        row.status = outcome.status
        row.winners, row.winner = [each.supplier for each in outcome.awards], outcome.winner
        row.levels, row.price, row.total = outcome.levels, outcome.price, outcome.total

    def _finish(self, outcome: LotResult) -> None:
        """Give the lot its last status, and erase its proxies."""
        row = self.row
        row.ended_at = self.work.now
        self.store_outcome(outcome)
        row.closes_at = row.due_at = row.question = None
        row.awaited, row.departed, row.proxied, row.failures = [], [], [], 0
        for proxy in self.proxies.rows.values():
            self.work.session.delete(proxy)
        totals = {
            each.supplier: self.auction.total(each.price, each.quantity, each.currency)
            for each in outcome.awards
        }
        why = {"reason": row.no_trade_reason} if row.no_trade_reason else {}
        self.work.emit(f"lot.{row.status}", row.rfq_id, **vars(outcome), **why, totals=totals)
        self.announce()


def load_moves(work: Work, lots: Sequence[RunningLot]) -> None:
    """Read these lots' ``moves`` in one query, rather than in one each."""
    found = open_round_moves(work, [lot.row for lot in lots])
    for lot in lots:
        lot.moves = found[lot.row.pk]
