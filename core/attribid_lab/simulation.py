"""An auction on the engine alone, with the same checks and the same views as a live one."""

from collections.abc import Callable, Iterator, Mapping

from attribid_client.strategy import Straightforward
from attribid_engine import Close, State, close_round, open_lot
from attribid_engine.wire import Auction, Positions, auctions_of, check_move, closed_record, result
from attribid_schemas.bids import Move
from attribid_schemas.results import LotResult
from attribid_schemas.scenarios import LotReport, Report, Scenario
from attribid_schemas.views import Position

#: Gives one supplier's move in one lot, or None to stay silent.
Bidder = Callable[[Position], Move | None]


def play(auction: Auction, bidders: Mapping[str, Bidder]) -> Iterator[tuple[State, Close]]:
    """Each round's state and its close. An illegal move raises ``Refusal``."""
    positions = Positions(auction)
    state = open_lot(auction.terms, list(bidders))
    while state.phase is not None:
        bids = {}
        for supplier in state.active:
            move = bidders[supplier](positions.of(state, supplier))
            if move and (bid := check_move(auction, state, supplier, move)):
                bids[supplier] = bid
        close = close_round(auction.terms, state, bids)
        yield state, close
        state = close.state


def straightforward_bidders(scenario: Scenario, lot: str) -> dict[str, Bidder]:
    """One for each of the scenario's suppliers, in their order."""
    return {each.id: Straightforward(each.costs.get(lot, {})) for each in scenario.suppliers}


def vcg(scenario: Scenario, auction: Auction) -> LotResult:
    """The one-sided VCG outcome: that of one sealed round in which all state their true costs."""
    sealed = Auction(auction.spec.model_copy(update={"max_rounds": 1}), auction.currency)
    [(_, close)] = play(sealed, straightforward_bidders(scenario, auction.spec.id))
    return result(sealed, close.state)


def simulate(scenario: Scenario) -> Report:
    """Run every lot with straightforward suppliers."""
    lots = [_simulate_lot(scenario, auction) for auction in auctions_of(scenario.rfq)]
    return Report(title=scenario.rfq.title, currency=scenario.rfq.currency, lots=lots)


def _simulate_lot(scenario: Scenario, auction: Auction) -> LotReport:
    rounds = []
    for state, close in play(auction, straightforward_bidders(scenario, auction.spec.id)):
        rounds.append(closed_record(auction, state, close))
    outcome = result(auction, close.state)
    return LotReport(**vars(outcome), vcg=vcg(scenario, auction), rounds=rounds)
