"""A locked lot. Everything that changes one goes through here, so its columns stay in step."""

from collections.abc import Collection
from datetime import datetime, timedelta
from functools import cached_property

from attribid_engine import State, dump_state, load_state
from attribid_engine.wire import Auction, Judge
from attribid_store.auctions.proxies import Proxies
from attribid_store.tables import LotRow, ProxyRow, RfqRow
from attribid_store.work import Work


class RunningLot:
    """A published lot whose row this transaction has locked."""

    def __init__(
        self, work: Work, rfq: RfqRow, row: LotRow, auction: Auction, proxies: dict[str, ProxyRow]
    ) -> None:
        self.work, self.rfq, self.row, self.auction = work, rfq, row, auction
        self._state = None if row.state is None else load_state(auction.terms, row.state)
        self.proxies = Proxies(work, auction, proxies)

    @cached_property
    def judge(self) -> Judge:
        """Closes rounds on the buyer's values."""
        return Judge(self.auction, self.row.beliefs)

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

    def announce(self) -> None:
        """Note that suppliers would now see something else."""
        self.row.revision += 1
        self.work.touch(self.row)

    def schedule(self) -> None:
        """Have the round closed at its deadline, or now if all have answered."""
        answered = self.row.closes_early and not self.row.awaited
        self.row.due_at = self.work.now if answered else self.row.closes_at

    def await_answers(self, answered: Collection[str]) -> None:
        """Wait for those of whom the round wants an answer, and who have no proxy to give it."""
        state = self.state
        self.row.awaited = [
            supplier
            for supplier in state.awaited
            if supplier not in answered and not self.proxies.answer_for(supplier, state)
        ]
        self.schedule()

    def begin_round(self, state: State) -> None:
        """Open the round that ``state`` is in, for its full time from now."""
        row, now = self.row, self.work.now
        self.state = state
        row.status = "open"
        row.round_opened_at = now
        row.closes_at = now + timedelta(seconds=self.rfq.round_seconds)
        row.closes_early = self.rfq.close_early or state.phase == "final_offer"
        row.departed = []
        self.await_answers(())
        self.announce()

    def end(self, state: State) -> None:
        """Record the outcome in ``state``."""
        self.state = state
        if state.award is None:
            self.stop("no_trade")
            return
        deal, row = self.auction.deal(state.award), self.row
        row.winner = state.award.winner
        row.levels, row.price, row.total = deal.levels, deal.price, deal.total
        self.stop("awarded")

    def stop(self, status: str) -> None:
        """Give the lot its last status, and erase its proxies."""
        row = self.row
        row.status, row.ended_at = status, self.work.now
        row.closes_at = row.due_at = row.question = None
        row.awaited, row.departed, row.proxied = [], [], []
        for proxy in self.proxies.rows.values():
            self.work.session.delete(proxy)
        self.announce()
