"""An auction on the engine alone, with the same checks and the same views as a live one."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from attribid_client.strategy import Straightforward
from attribid_engine import Close, State
from attribid_engine.mechanisms.clock.model import ClockState
from attribid_engine.wire import Auction, Judge, Positions, auctions_of, check_move, result
from attribid_engine.wire.clock_records import vickrey_result
from attribid_engine.wire.clock_specs import is_clock
from attribid_engine.wire.rfqs import check_settings
from attribid_schemas.bids import Move
from attribid_schemas.clock import SupplierTerms
from attribid_schemas.questions import AnswerRequest, QuestionRecord
from attribid_schemas.results import LotResult
from attribid_schemas.rounds import RoundRecord
from attribid_schemas.scenarios import LotReport, Report, Scenario
from attribid_schemas.views import Position

#: Gives one supplier's move in one lot, or None to stay silent.
Bidder = Callable[[Position], Move | None]
#: Answers the questions of a lot whose values are ranges.
Buyer = Callable[[QuestionRecord], AnswerRequest]


@dataclass(frozen=True)
class Played:
    """One round of a simulated lot."""

    state: State
    close: Close
    questions: list[QuestionRecord]
    judge: Judge

    @property
    def record(self) -> RoundRecord:
        """The round as the buyer would see it. Read it before the next round is played."""
        return self.judge.record(self.state, self.close)


def play_rounds(
    auction: Auction,
    bidders: Mapping[str, Bidder],
    buyer: Buyer = QuestionRecord.default_answer,
    *,
    supplier_terms: Mapping[str, SupplierTerms] | None = None,
) -> Iterator[Played]:
    """Play the lot, one round at a time.

    An illegal move or a contradictory answer raises ``Refusal``.
    """
    positions, judge = Positions(auction), Judge(auction)
    state = auction.open(list(bidders), supplier_terms)
    while state.phase is not None:
        bids, asked = {}, []
        for supplier in state.active:
            move = bidders[supplier](positions.of(state, supplier))
            if move and (bid := check_move(auction, state, supplier, move)):
                bids[supplier] = bid
        while question := judge.question(state, bids):
            question.answer = buyer(question)
            judge.hear(question, question.answer)
            asked.append(question)
        close = judge.close(state, bids)
        yield Played(state, close, asked, judge)
        state = close.state


def play(auction: Auction, bidders: Mapping[str, Bidder]) -> Iterator[tuple[State, Close]]:
    """Each round's state and its close."""
    return ((played.state, played.close) for played in play_rounds(auction, bidders))


def straightforward_bidders(scenario: Scenario, lot: str) -> dict[str, Bidder]:
    """A bidder for each of the scenario's suppliers, in their order."""
    return {
        each.id: Straightforward(
            each.costs.get(lot, {}), markup=each.markup, capacity=each.capacity_in(lot)
        )
        for each in scenario.suppliers
    }


def vcg(scenario: Scenario, auction: Auction) -> LotResult:
    """The one-sided VCG outcome: that of a sealed round in which all state their true costs.

    In a clock lot, that round follows the quotes. Where nothing else limits a winner's price,
    because it has neither a rival nor a reserve, its quote does.
    """
    rounds = 2 if is_clock(auction.spec) else 1
    spec = auction.spec.model_copy(update={"max_rounds": rounds})
    sealed = Auction(spec, auction.currency, auction.exchange_rates)
    *_, last = _play_scenario(scenario, sealed)
    if isinstance(last.close.state, ClockState):
        return vickrey_result(sealed, last.close.state)
    return result(sealed, last.close.state)


def simulate(scenario: Scenario) -> Report:
    """Run every lot with straightforward suppliers."""
    check_settings(scenario.rfq, scenario.supplier_terms)
    lots = [simulate_lot(scenario, auction) for auction in auctions_of(scenario.rfq)]
    return Report(title=scenario.rfq.title, currency=scenario.rfq.currency, lots=lots)


def simulate_lot(
    scenario: Scenario, auction: Auction, after_each_round: Callable[[], None] = lambda: None
) -> LotReport:
    """Run one of the scenario's lots."""
    rounds, questions = [], []
    for played in _play_scenario(scenario, auction):
        rounds.append(played.record)
        questions += played.questions
        after_each_round()
    outcome = result(auction, played.close.state)
    return LotReport(
        **vars(outcome), vcg=vcg(scenario, auction), rounds=rounds, questions=questions
    )


def _play_scenario(scenario: Scenario, auction: Auction) -> Iterator[Played]:
    bidders = straightforward_bidders(scenario, auction.spec.id)
    return play_rounds(auction, bidders, supplier_terms=scenario.supplier_terms)
