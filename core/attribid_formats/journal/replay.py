"""Playing one lot's journal again on the engine, under the rules version that it began with."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from attribid_engine import Bid, State, exclude, restart
from attribid_engine.rounds import must_restart_without
from attribid_engine.wire import Auction, Judge, check_move, clock_controls, readmission, result
from attribid_engine.wire.lots import kind_of
from attribid_formats.journal import timing
from attribid_formats.journal.chains import Line
from attribid_formats.journal.closing import ClosingReplay
from attribid_formats.journal.differences import Difference, require_same
from attribid_formats.journal.outcomes import outcome_of
from attribid_formats.journal.signing import commitment
from attribid_formats.rfq_tenders import settled
from attribid_schemas import journal
from attribid_schemas.bids import (
    StoredBid,
)
from attribid_schemas.problems import Refusal
from attribid_schemas.reading import validate
from attribid_schemas.results import LotResult
from attribid_schemas.rfqs import LotSpec


class Replay:
    """Replays one lot's entries. Raises ``Difference`` at the first entry that breaks the rules."""

    def __init__(self, lines: Sequence[Line], format_version: int = 1) -> None:
        self.lines = lines
        self.rounds = 0
        #: Release 0.1.0, which wrote format 1, let an entered bid override a move or end a round.
        self._limits_entered_bids = format_version > 1
        #: By receipt id, the supplier of each move that has been played, voided or withheld.
        self._seen: dict[str, str | None] = {}
        #: The suppliers that have made a move of their own in this round, even a voided one.
        self._moved: set[str] = set()
        #: By the hash of each entry, the lot just after it.
        self.states: dict[str, State | None] = {}
        self._state: State | None = None
        self._cancelled = self._must_restart = False
        self._deadline: datetime | None = None
        #: When the round first stopped for a question. Later deadlines are the buyer's.
        self._asked_at: datetime | None = None
        self._moves: dict[str, tuple[StoredBid, Bid | None]] = {}
        for line in lines:
            try:
                if line is lines[0]:
                    self._begin(line)
                else:
                    self._apply(line)
            except (Difference, Refusal, ArithmeticError, LookupError, ValueError) as fault:
                raise Difference(f"lot {line.entry.lot}: {fault}", line.number) from None
            self.states[line.entry.hash] = self._state

    @property
    def result(self) -> LotResult:
        """How the lot stands at the journal's end."""
        if self._cancelled or self._state is None:
            status = "cancelled" if self._cancelled else "scheduled"
            return LotResult(id=self.terms.lot, status=status)
        return result(self.auction, self._state)

    @property
    def _running(self) -> State:
        if self._state is None or self._state.phase is None:
            raise Difference("the lot is not running")
        return self._state

    def _begin(self, line: Line) -> None:
        terms = line.entry
        if not isinstance(terms, journal.TermsEntry):
            raise Difference("the first entry is not the terms")
        if commitment(terms.spec, terms.salt, terms.exchange_rates) != terms.commitment:
            raise Difference("the values are not those that the buyer committed to")
        self.terms = terms
        rates = {name: Decimal(rate) for name, rate in terms.exchange_rates.items()}
        self.auction = Auction(validate(LotSpec, terms.spec), terms.currency, rates)
        self._judge = Judge(self.auction)
        self._closing = ClosingReplay(self.auction, terms.closing)
        answers = [each.entry for each in self.lines if isinstance(each.entry, journal.AnswerEntry)]
        if answers and not self._judge.assume(answers[-1].estimate, [a.question for a in answers]):
            raise Difference("the buyer's answers fit no one set of values within its ranges")

    def _apply(self, line: Line) -> None:
        self._closing.note(line.entry)
        match entry := line.entry:
            case journal.TermsEntry():
                raise Difference("the terms are stated a second time")
            case journal.OpenEntry():
                if self._state or self._cancelled:
                    raise Difference("the lot opens a second time")
                self._state = self.auction.open(
                    entry.suppliers, entry.supplier_terms, entry.rules_version
                )
                self._start_clock(entry.at, entry.closes_at)
            case journal.InviteEntry():
                self._state = self.auction.admit(self._running, entry.supplier, entry.terms)
            case journal.ReadmitEntry():
                self._state = readmission.readmit(self._running, entry.supplier)
            case journal.BidEntry():
                self._move(entry.bid)
            case journal.WithheldEntry():
                self._seen[entry.receipt] = None
            case journal.QuestionEntry():
                self._asked_at = self._asked_at or entry.at
            case journal.ExtensionEntry() if not self._asked_at:
                if self._deadline and (entry.closes_at or entry.at) < self._deadline:
                    raise Difference("an extension makes the round shorter")
                self._deadline = entry.closes_at
            case journal.ClockEntry():
                self._deadline = entry.at if entry.type == "close_now" else entry.closes_at
            case journal.StrikeOutEntry():
                self._strike_out(entry)
            case journal.RestartEntry():
                self._restart(entry)
            case journal.CloseEntry():
                self._close(entry, line)
            case journal.TooFewBiddersEntry():
                self._end_for_too_few_bidders(entry)
            case journal.AwardStepEntry() | journal.FailureEntry() | journal.FallbackEntry():
                self._state = self._closing.apply(self._state, entry)
            case journal.PlanResultEntry():
                self._settle(entry)
            case journal.CancelEntry():
                self._cancelled = True
                self._end_round()
                self._state = self._state and replace(self._running, phase=None, active=())

    def _move(self, stored: StoredBid) -> None:
        if stored.origin != "buyer":
            self._moved.add(stored.supplier)
        # A sealed bid is journalled at the close, so it comes after the entry that voided it.
        if stored.id in self._seen:
            if self._seen[stored.id] != stored.supplier:
                raise Difference(f"{stored.supplier}'s move is left out, but was not voided")
            return
        state, earlier = self._running, self._moves.get(stored.supplier)
        in_time = self._deadline is not None and stored.received_at < self._deadline
        if stored.origin == "supplier" and not in_time:
            raise Difference(f"{stored.supplier}'s move came after the deadline")
        if earlier and earlier[1] is None:
            raise Difference(f"{stored.supplier} moves after it has left")
        bid = check_move(self.auction, state, stored.supplier, stored.as_move())
        if stored.price is not None and bid:
            require_same("the price of the move", stored.price, self.auction.offer(bid).price)
        if stored.origin == "buyer" and self._limits_entered_bids:
            leads = state.phase == "bidding" and state.leader == stored.supplier
            if leads or stored.supplier in self._moved:
                raise Difference(f"an entered bid overrides {stored.supplier}'s own")
        self._moves[stored.supplier] = stored, bid
        self._seen[stored.id] = stored.supplier

    def _strike_out(self, entry: journal.StrikeOutEntry) -> None:
        self._seen |= dict.fromkeys(entry.receipts, entry.supplier)
        self._moves.pop(entry.supplier, None)
        if self._state is None:
            return
        leads = must_restart_without(self._running, entry.supplier)
        if entry.restarts != leads and (entry.restarts or entry.type == "disqualify"):
            raise Difference("a lot starts again when, and only when, its leader's bid is struck")
        self._must_restart = entry.restarts
        if entry.type == "disqualify" and not leads:
            self._state = exclude(self._running, entry.supplier)
        elif entry.standing:
            self._state = clock_controls.void_offer(self._running, entry.supplier)
            if self._state is None:
                raise Difference(f"{entry.supplier} has no standing offer to void")

    def _restart(self, entry: journal.RestartEntry) -> None:
        if not self._must_restart:
            raise Difference("the lot starts again without a cause")
        self._must_restart = False
        self._end_round()
        self._state = restart(self.auction.terms, self._running, entry.suppliers)
        self._start_clock(entry.at, entry.closes_at)

    def _close(self, entry: journal.CloseEntry, line: Line) -> None:
        state = self._running
        if self._must_restart:
            raise Difference("the lot goes on although its leader's bid was struck")
        moved = {supplier: move.origin == "buyer" for supplier, (move, _) in self._moves.items()}
        self._require_time_was_up(self._asked_at or entry.at, moved)
        bids = {supplier: bid for supplier, (_, bid) in self._moves.items() if bid}
        close = self._judge.close(state, bids, set(state.awaited) - moved.keys())
        self._closing.close(state, close)
        expected = outcome_of(self.auction, state, close)
        require_same(f"round {state.round}'s outcome", line.document["outcome"], expected)
        self._end_round()
        self._state, self.rounds = close.state, self.rounds + 1
        if close.state.phase:
            self._start_clock(entry.at, entry.closes_at)

    def _end_for_too_few_bidders(self, entry: journal.TooFewBiddersEntry) -> None:
        state, listed = self._running, {each.supplier: each for each in entry.moves}
        self._closing.too_few_bidders(state, entry)
        for supplier, (_, bid) in self._moves.items():
            if supplier not in listed or listed[supplier].is_bid != (kind_of(bid) == "bid"):
                raise Difference(f"{supplier}'s move is left out of the count of bidders")
        entered = {e.entry.receipt for e in self.lines if isinstance(e.entry, journal.EnterEntry)}
        moved = {each.supplier: each.receipt in entered for each in entry.moves}
        self._require_time_was_up(self._asked_at or entry.at, moved)
        self._end_round()
        self._state = replace(state, phase=None, active=())

    def _settle(self, entry: journal.PlanResultEntry) -> None:
        """Whether these are the plan's awards is checked with the RFQ's own chain."""
        self._state = settled(self.auction, self._state, entry.awards)
        self._cancelled = entry.lot_status == "cancelled"
        require_same("the lot's status", entry.lot_status, self.result.status)

    def _require_time_was_up(self, moment: datetime, moved: Mapping[str, bool]) -> None:
        """``moved`` says, for each supplier with a move, whether the buyer entered it."""
        state = self._running
        if self._deadline is None or moment < self._deadline:
            silent = set(state.awaited) - {
                supplier
                for supplier, is_entered in moved.items()
                if not (is_entered and self._limits_entered_bids)
            }
            if silent or not timing.closes_early(self.terms, state.round, state.phase):
                raise Difference(f"round {state.round} closed before its deadline")

    def _start_clock(self, now: datetime, deadline: datetime | None) -> None:
        length = timing.round_length(self.terms, self._running.round, now)
        if deadline != now + length:
            raise Difference(f"the round does not last {length.total_seconds():.0f} seconds")
        self._deadline = deadline

    def _end_round(self) -> None:
        self._moves, self._moved, self._asked_at = {}, set(), None
