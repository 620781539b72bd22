"""What a buyer should know about a lot before opening it, above all about its increment."""

import math
from collections.abc import Iterator

from attribid_engine.mechanisms import mechanism
from attribid_engine.model import Terms
from attribid_engine.wire.lots import Auction
from attribid_engine.wire.ranges import unknowns
from attribid_engine.wire.specs import highest_value, sensible_increment
from attribid_schemas.results import Advice, Caution

#: More rounds than this, or shorter ones, and people fall behind.
ROUNDS_FOR_PEOPLE, SECONDS_FOR_PEOPLE = 20, 30
#: The estimate supposes that competition takes this part off the highest value.
_SAVING_PARTS = 4
_COARSE_PARTS = 20


def estimated_rounds(terms: Terms) -> int:
    """Two rounds for each increment that the asks must fall, as rivals take turns to lead."""
    if mechanism(terms.mechanism).bidding is None:
        return 1
    gaps = [[terms.opening_asks[i] - terms.values[i] for i in each.items] for each in terms.groups]
    down_to_value = max(min(each) + max(each) for each in gaps) / 2
    # Attributes' asks fall side by side for part of the way; the root is fitted to simulations.
    saving = highest_value(terms) / _SAVING_PARTS / math.sqrt(len(terms.groups))
    return min(terms.max_rounds, 2 * math.ceil((down_to_value + saving) / terms.increment) + 2)


def advise(auction: Auction, round_seconds: int) -> Advice:
    """The lot's worst-case price error, its likely length, and what to think again about."""
    terms = auction.terms
    error = 0 if terms.max_rounds == 1 else mechanism(terms.mechanism).error_bound(terms)
    rounds = estimated_rounds(terms)
    return Advice(
        lot=auction.spec.id,
        increment=terms.money(terms.increment),
        worst_price_error=terms.money(error),
        worst_total_error=auction.total(terms.money(error)),
        estimated_rounds=rounds,
        estimated_seconds=rounds * round_seconds,
        warnings=list(_cautions(auction, error, rounds, round_seconds)),
    )


def _cautions(auction: Auction, error: int, rounds: int, seconds: int) -> Iterator[Caution]:
    terms = auction.terms
    if rounds > ROUNDS_FOR_PEOPLE:
        message = (
            f"About {rounds} rounds, or {rounds * seconds / 3600:,.1f} hours if each runs its "
            "time. That suits bots and proxies. For people, set max_rounds, to 5 for example."
        )
        yield Caution(code="too_many_rounds", message=message)
    if seconds < SECONDS_FOR_PEOPLE:
        message = f"People cannot answer in {seconds} seconds. For them, raise round_seconds."
        yield Caution(code="short_rounds", message=message)
    finer = sensible_increment(terms)
    if error * _COARSE_PARTS > highest_value(terms) and finer < terms.increment:
        message = (
            f"The price may be off by {terms.money(error)}, over 5% of the highest value. An "
            f"increment of {terms.money(finer)} is more exact, and takes more rounds."
        )
        yield Caution(code="coarse_increment", message=message)
    if error and any(each.spec.opening_price is None for each in unknowns(auction.spec)):
        message = (
            "A default opening price is the highest value plus the increment, so suppliers can "
            "work that value out. To hide it, give opening prices of your own."
        )
        yield Caution(code="opening_price_shows_value", message=message)
