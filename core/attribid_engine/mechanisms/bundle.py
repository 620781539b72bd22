"""Auction NonLinear&Discrete (section 3 of the paper): a price on each combination of levels."""

from dataclasses import replace

from attribid_engine.checks import require_at_most_asks, require_complete, require_plain
from attribid_engine.mechanisms.interface import Mechanism
from attribid_engine.mechanisms.paper import Bidding, PaperRounds, Standings
from attribid_engine.model import Bid, Change, Close, State, Terms


def check(terms: Terms, state: State, supplier: str, bid: Bid) -> None:
    """A bid must name one or more bundles, each at its ask or less."""
    require_complete(terms, bid)
    require_plain(bid)
    require_at_most_asks(terms, state, bid.prices)


def outbid(terms: Terms, state: State, standings: Standings) -> dict[int, int]:
    """The new asks of the bundles that have losing bids: one increment under the lowest of them."""
    lowered: dict[int, int] = {}
    for bid in standings.losing.values():
        for item, price in bid.prices.items():
            ask = max(0, price - terms.increment)
            if ask < lowered.get(item, state.asks[item]):
                lowered[item] = ask
    return lowered


def reprice(terms: Terms, state: State, standings: Standings) -> Close:
    """Lower the asks, or end the bidding at the second close in a row that lowers none."""
    lowered = outbid(terms, state, standings)
    changes = tuple(Change("outbid", i, state.asks[i], lowered[i]) for i in sorted(lowered))
    asks = list(state.asks)
    for item, ask in lowered.items():
        asks[item] = ask
    quiet = 0 if changes else state.quiet_closes + 1
    state = replace(state, asks=tuple(asks), quiet_closes=quiet)
    return Close(
        state, standings.bids, standings.scores, changes, ending="stalled" if quiet >= 2 else None
    )


MECHANISM = Mechanism(
    prices="bundles",
    rounds=PaperRounds(Bidding(check, reprice)),
    error_bound=lambda terms: 2 * terms.increment,
    takes_ranges=True,
)
