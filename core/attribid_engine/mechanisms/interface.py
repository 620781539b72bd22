"""What a mechanism supplies. Leaders, endings, the final offer and sealed rounds are shared."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from attribid_engine.model import Bid, Close, State, Terms


@dataclass(frozen=True)
class Standings:
    """The bids that count at a close, once the leader is picked."""

    bids: Mapping[str, Bid]
    scores: Mapping[str, int]
    leader: str

    @property
    def losing(self) -> dict[str, Bid]:
        """Every bid but the leader's."""
        return {supplier: bid for supplier, bid in self.bids.items() if supplier != self.leader}


@dataclass(frozen=True)
class Bidding:
    """The rules of a mechanism's open rounds."""

    #: Raises ``IllegalBid`` unless this supplier may make this bid now.
    check: Callable[[Terms, State, str, Bid], None]
    #: Moves the prices after a close with losing bids, or names an ending instead.
    reprice: Callable[[Terms, State, Standings], Close]


@dataclass(frozen=True)
class Mechanism:
    """One way to run a lot."""

    #: What has a price. "either" follows the buyer: bundles if it lists them, else levels.
    prices: Literal["levels", "bundles", "either"]
    #: None for a mechanism whose only round is sealed.
    bidding: Bidding | None
    #: The furthest that the outcome can be from the VCG outcome, with straightforward suppliers.
    error_bound: Callable[[Terms], int]
    #: Whether a close needs only to compare offers, so that the buyer may state ranges.
    takes_ranges: bool = False
