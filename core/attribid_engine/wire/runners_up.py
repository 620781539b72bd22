"""The offers in a lot that has ended, and who takes the place of a winner that fails.

The services and a journal's replay both use these rules.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from attribid_engine.mechanisms.clock.model import UNCONVERTED, ClockState, Conversion, Share
from attribid_engine.mechanisms.sealed import efficient_choice
from attribid_engine.model import Award, Close, State
from attribid_engine.scoring import best_choice
from attribid_engine.wire.clock_records import terms_of
from attribid_engine.wire.lots import Auction
from attribid_schemas.results import LotAward

#: By supplier, the ``items``, ``price`` and ``score`` of its best bid. Their order breaks ties.
BestBids = dict[str, Any]


def best_bids_after(
    auction: Auction, best: BestBids | None, state: State, close: Close
) -> BestBids:
    """Add a close's bids. The paper's lots need this, because their state forgets the losers."""
    if isinstance(state, ClockState):
        return {}
    # A round without a leader is the first, or the first since the lot started again.
    found = dict(best or {}) if state.leader else {}
    for supplier, bid in close.bids.items():
        states_costs = state.phase == "sealed" and bid is not state.standing
        choice = (efficient_choice if states_costs else best_choice)(auction.terms, bid)
        if supplier not in found or choice.score >= found[supplier]["score"]:
            found[supplier] = {
                "items": [*choice.items],
                "price": choice.price,
                "score": choice.score,
            }
    winner = close.state.award.winner if close.state.award else None
    return dict(sorted(found.items(), key=lambda pair: pair[0] != winner))


@dataclass(frozen=True)
class LastOffer:
    """The best that one supplier offered, in its own currency."""

    items: tuple[int, ...]
    price: int
    capacity: int
    meets_reserve: bool
    conversion: Conversion = UNCONVERTED


class Ranking:
    """A lot that has ended: its offers, the best first, and who holds its awards."""

    def __init__(self, auction: Auction, state: State, best: BestBids | None) -> None:
        self.auction, self.state = auction, state
        self.quantity = terms_of(auction).quantity if isinstance(state, ClockState) else 1
        self.offers = _last_offers(auction, state, best or {})

    @property
    def shares(self) -> dict[str, Share]:
        """The awards, by winner."""
        if isinstance(self.state, ClockState):
            return {each.winner: each for each in self.state.shares}
        award = self.state.award
        return {award.winner: Share(award.winner, 1, award.price)} if award else {}

    @property
    def status(self) -> str:
        """The lot's status."""
        return "awarded" if self.shares else "no_trade"

    @property
    def uncovered(self) -> int:
        """The quantity that nobody holds."""
        return self.quantity - sum(each.quantity for each in self.shares.values())

    def next_share(self, out: Collection[str]) -> Share | None:
        """What the best offer that is not ``out`` can take of the uncovered quantity.

        Its price is the supplier's own last price. So a winner that drops out cannot lift its
        runner-up to the third price. A supplier that already holds a share keeps that price.
        """
        shares, left = self.shares, self.uncovered
        for supplier, offer in self.offers.items():
            held = shares.get(supplier, Share(supplier, 0, offer.price))
            quantity = min(left, offer.capacity - held.quantity)
            if quantity and offer.meets_reserve and supplier not in out:
                return replace(held, quantity=quantity)
        return None

    def passed_over(self, out: Collection[str], disqualified: Collection[str]) -> list[str]:
        """The disqualified suppliers that would otherwise come before the next share's."""
        found: list[str] = []
        while (share := self.next_share({*out, *found})) and share.winner in disqualified:
            found.append(share.winner)
        return found

    def give(self, share: Share) -> None:
        """Add a share to what its supplier holds."""
        held = self.shares.get(share.winner)
        self._hold(replace(share, quantity=share.quantity + (held.quantity if held else 0)))

    def take(self, share: Share) -> None:
        """Take a share away from what its supplier holds."""
        self._hold(replace(share, quantity=self.shares[share.winner].quantity - share.quantity))

    def award_of(self, share: Share) -> LotAward:
        """A share in the buyer's names, and in its supplier's currency."""
        auction, offer = self.auction, self.offers[share.winner]
        return LotAward(
            supplier=share.winner,
            quantity=auction.quantity(share.quantity),
            levels=auction.catalogue.levels(offer.items),
            price=auction.terms.money(share.price, offer.conversion.decimals),
            currency=offer.conversion.currency,
        )

    def _hold(self, share: Share) -> None:
        held = self.shares | {share.winner: share}
        shares = tuple(held[name] for name in self.offers if name in held and held[name].quantity)
        awards = [Award(each.winner, self.offers[each.winner].items, each.price) for each in shares]
        state = replace(
            self.state,
            leader=shares[0].winner if shares else None,
            award=awards[0] if len(awards) == 1 else None,
        )
        self.state = replace(state, shares=shares) if isinstance(state, ClockState) else state


def _last_offers(auction: Auction, state: State, best: BestBids) -> dict[str, LastOffer]:
    if not isinstance(state, ClockState):
        ranked = sorted(best.items(), key=lambda pair: -pair[1]["score"])
        return {
            supplier: LastOffer(tuple(bid["items"]), bid["price"], 1, bid["score"] >= 0)
            for supplier, bid in ranked
        }
    found = {}
    for supplier, score in state.scores.items():
        offer, meets_reserve = (
            state.offers[supplier],
            score >= 0 or not terms_of(auction).has_reserve,
        )
        found[supplier] = LastOffer(
            offer.items, offer.price, offer.capacity, meets_reserve, state.conversion(supplier)
        )
    return found
