"""Playing one lot's journal again on the engine, under the rules version that it began with."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from pydantic import ValidationError

from attribid_engine import Bid, State, exclude, restart
from attribid_engine.rounds import must_restart_without
from attribid_engine.wire import Auction, Judge, check_move, clock_controls, readmission, result
from attribid_engine.wire.lots import kind_of
from attribid_formats.journal import timing
from attribid_formats.journal.chains import Json, Line
from attribid_formats.journal.closing import ClosingReplay
from attribid_formats.journal.differences import Difference, require_same
from attribid_formats.journal.outcomes import outcome_of
from attribid_formats.journal.seen_moves import SeenMoves
from attribid_formats.journal.signing import commitment
from attribid_formats.rfq_tenders import settled
from attribid_schemas import journal
from attribid_schemas.bids import BidRequest, Move, StoredBid
from attribid_schemas.problems import Refusal
from attribid_schemas.reading import validate
from attribid_schemas.results import LotResult
from attribid_schemas.rfqs import LotSpec

_FAULTS = Difference, Refusal, ArithmeticError, LookupError, ValueError
_UNFIT_ANSWERS = "the buyer's answers fit no one set of values within its ranges"
_IN_A_BID = tuple(BidRequest.model_fields.keys() & StoredBid.model_fields.keys())


class Replay:
    """Replays one lot's entries. Raises ``Difference`` at the first entry that breaks the rules."""

    def __init__(self, format_version: int, *, keeps_states: bool = False) -> None:
        self.rounds = 0
        #: Release 0.1.0, which wrote format 1, let an entered bid override a move or end a round.
        self._limits_entered_bids = format_version > 1
        #: The moves that have been played, voided or withheld, and those that the buyer entered.
        self._seen, self._entered = SeenMoves(), set[str]()
        #: The suppliers that have made a move of their own in this round, even a voided one.
        self._moved: set[str] = set()
        #: With ``keeps_states``: by the hash of each entry, the lot just after it.
        self.states: dict[str, State | None] = {}
        self._keeps_states = keeps_states
        #: None until the lot opens.
        self.state: State | None = None
        self._cancelled = self._must_restart = False
        self._deadline: datetime | None = None
        #: When the round first stopped for a question. Later deadlines are the buyer's.
        self._asked_at: datetime | None = None
        self._moves: dict[str, tuple[StoredBid, Bid | None]] = {}

    def play(self, lines: Iterator[Line]) -> Iterator[Line]:
        """Yield each of the lot's lines once it has been checked."""
        first, rest = next(lines), iter(lines)
        try:
            self._begin(first)
        except _FAULTS as fault:
            raise _located(fault, first) from None
        if self.auction.ranges:
            # Every round is judged on the last answer's estimate, so this lot is read ahead.
            rest = iter(later := list(lines))
            self._assume_values(first, later)
        yield self._kept(first)
        with closing(self._seen):
            for line in rest:
                try:
                    self._apply(line)
                except _FAULTS as fault:
                    raise _located(fault, line) from None
                yield self._kept(line)

    @property
    def result(self) -> LotResult:
        """How the lot stands at the journal's end."""
        if self._cancelled or self.state is None:
            status = "cancelled" if self._cancelled else "scheduled"
            return LotResult(id=self.terms.lot, status=status)
        return result(self.auction, self.state)

    @property
    def _running(self) -> State:
        if self.state is None or self.state.phase is None:
            raise Difference("the lot is not running")
        return self.state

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

    def _assume_values(self, terms: Line, lines: Iterable[Line]) -> None:
        answers = [each.entry for each in lines if isinstance(each.entry, journal.AnswerEntry)]
        questions = [each.question for each in answers]
        try:
            if answers and not self._judge.assume(answers[-1].estimate, questions):
                raise Difference(_UNFIT_ANSWERS)
        except _FAULTS as fault:
            raise _located(fault, terms) from None

    def _kept(self, line: Line) -> Line:
        if self._keeps_states:
            self.states[line.entry.hash] = self.state
        return line

    def _apply(self, line: Line) -> None:
        entry = line.entry
        # Nearly all entries are moves, and telling a model's class from another's is slow.
        if entry.type == "bid":
            self._move(entry.bid, line.document["bid"])
            return
        self._closing.note(entry)
        match entry:
            case journal.TermsEntry():
                raise Difference("the terms are stated a second time")
            case journal.OpenEntry():
                if self.state or self._cancelled:
                    raise Difference("the lot opens a second time")
                self.state = self.auction.open(
                    entry.suppliers, entry.supplier_terms, entry.rules_version
                )
                self._start_clock(entry.at, entry.closes_at)
            case journal.InviteEntry():
                self.state = self.auction.admit(self._running, entry.supplier, entry.terms)
            case journal.ReadmitEntry():
                self.state = readmission.readmit(self._running, entry.supplier)
            case journal.EnterEntry():
                self._entered.add(entry.receipt)
            case journal.AnswerEntry() if not self.auction.ranges:
                raise Difference(_UNFIT_ANSWERS)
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
                self.state = self._closing.apply(self.state, entry)
            case journal.PlanResultEntry():
                self._settle(entry)
            case journal.CancelEntry():
                self._cancelled = True
                self._end_round()
                self.state = self.state and replace(self._running, phase=None, active=())

    def _move(self, stored: StoredBid, document: Json) -> None:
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
        bid = check_move(self.auction, state, stored.supplier, _request(stored, document))
        if stored.price is not None and bid:
            price = self.auction.offer_json(bid).get("price")
            require_same("the price of the move", stored.price, price and Decimal(price))
        if stored.origin == "buyer" and self._limits_entered_bids:
            leads = state.phase == "bidding" and state.leader == stored.supplier
            if leads or stored.supplier in self._moved:
                raise Difference(f"an entered bid overrides {stored.supplier}'s own")
        self._moves[stored.supplier] = stored, bid
        self._seen[stored.id] = stored.supplier

    def _strike_out(self, entry: journal.StrikeOutEntry) -> None:
        for receipt in entry.receipts:
            self._seen[receipt] = entry.supplier
        self._moves.pop(entry.supplier, None)
        if self.state is None:
            return
        leads = must_restart_without(self._running, entry.supplier)
        if entry.restarts != leads and (entry.restarts or entry.type == "disqualify"):
            raise Difference("a lot starts again when, and only when, its leader's bid is struck")
        self._must_restart = entry.restarts
        if entry.type == "disqualify" and not leads:
            self.state = exclude(self._running, entry.supplier)
        elif entry.standing:
            self.state = clock_controls.void_offer(self._running, entry.supplier)
            if self.state is None:
                raise Difference(f"{entry.supplier} has no standing offer to void")

    def _restart(self, entry: journal.RestartEntry) -> None:
        if not self._must_restart:
            raise Difference("the lot starts again without a cause")
        self._must_restart = False
        self._end_round()
        self.state = restart(self.auction.terms, self._running, entry.suppliers)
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
        self.state, self.rounds = close.state, self.rounds + 1
        if close.state.phase:
            self._start_clock(entry.at, entry.closes_at)

    def _end_for_too_few_bidders(self, entry: journal.TooFewBiddersEntry) -> None:
        state, listed = self._running, {each.supplier: each for each in entry.moves}
        self._closing.too_few_bidders(state, entry)
        for supplier, (_, bid) in self._moves.items():
            if supplier not in listed or listed[supplier].is_bid != (kind_of(bid) == "bid"):
                raise Difference(f"{supplier}'s move is left out of the count of bidders")
        moved = {each.supplier: each.receipt in self._entered for each in entry.moves}
        self._require_time_was_up(self._asked_at or entry.at, moved)
        self._end_round()
        self.state = replace(state, phase=None, active=())

    def _settle(self, entry: journal.PlanResultEntry) -> None:
        """Whether these are the plan's awards is checked with the RFQ's own chain."""
        self.state = settled(self.auction, self.state, entry.awards)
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


def _located(fault: Exception, line: Line) -> Difference:
    return Difference(f"lot {line.entry.lot}: {fault}", line.number)


def _request(stored: StoredBid, document: Json) -> Move:
    """``stored.as_move()``. A bid's amounts are checked much faster as text than as decimals."""
    if stored.kind == "bid":
        said = {name: document[name] for name in _IN_A_BID if name in document}
        try:
            return BidRequest.model_validate(said | {"confirm_jump": True})
        except ValidationError:
            pass
    return stored.as_move()
