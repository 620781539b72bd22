"""Why a plan pays a winner what it does, in sentences for the buyer, and what to look at."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal

from attribid_engine.mechanisms.clock.model import ClockState
from attribid_engine.wire import explanations
from attribid_engine.wire.clock_records import terms_of
from attribid_engine.wire.lots import Auction
from attribid_schemas.results import Caution, LotAward


@dataclass(frozen=True)
class PlannedLot:
    """A lot with the shares that a plan gives it."""

    auction: Auction
    state: ClockState
    plan_name: str
    #: By winner, its price before any rebate.
    prices: Mapping[str, Decimal]
    names: explanations.Names
    disqualified: Collection[str]

    def explain(self, award: LotAward) -> str:
        """The way from the winner's quote to the price that it is paid."""
        offer, winner = self.state.offers[award.supplier], award.supplier
        text = f"{self.names[winner]} quoted {self._amount(winner, offer.quote)}"
        if offer.price != offer.quote:
            text += f", and came down to {self._amount(winner, offer.price)}"
        text += (
            f'. The plan "{self.plan_name}" gives it {award.quantity:,} {self.auction.spec.unit}'
        )
        if self.prices[winner] == self._money(winner, offer.price):
            text += " at that price."
        else:
            text += f", for which its tier price is {self.prices[winner]:,}."
        if award.rebate_percent:
            text += (
                f" Its whole award earns a rebate of {award.rebate_percent:f}%, which leaves "
                f"{award.price:,}."
            )
        return text

    def cautions(self, award: LotAward) -> Iterator[Caution]:
        """What the buyer should see before it chooses the plan, or approves it."""
        state, winner, terms = self.state, award.supplier, terms_of(self.auction)
        scores = {s: x for s, x in state.scores.items() if s not in self.disqualified}
        won = {each.winner: each.quantity for each in state.shares}
        unused = [s for s in scores if won.get(s, 0) < state.offers[s].capacity and s != winner]
        if unused and scores[best := unused[0]] > state.score(winner):
            message = (
                f"For this line alone, and before tiers and rebates, the offer of "
                f"{self.names[best]} at {self._amount(best, state.offers[best].price)} is better "
                f"than that of {self.names[winner]}."
            )
            yield Caution(code="not_the_best_offer", message=message)
        if scores.keys() <= {winner} and not terms.has_reserve:
            message = (
                "There was no other offer, and you set no highest price. Check that the price of "
                f"{self.names[winner]} is fair."
            )
            yield Caution(code="no_competition", message=message)
        for caution in explanations.cautions(self.auction, state, award, None, self.names):
            if caution.code == "uncovered":
                left = self.auction.quantity(terms.quantity - sum(won.values()))
                caution.message = f"The plan leaves {left:,} {self.auction.spec.unit} uncovered."
            yield caution

    def _money(self, supplier: str, units: int) -> Decimal:
        return self.auction.terms.money(units, self.state.conversion(supplier).decimals)

    def _amount(self, supplier: str, units: int) -> str:
        currency = self.state.conversion(supplier).currency or self.auction.currency
        return f"{self._money(supplier, units):,} {currency}"
