"""Auction Additive&Discrete (section 4 of the paper): a price on each level, less one discount."""

from attribid_engine.mechanisms.additive.bids import check
from attribid_engine.mechanisms.additive.prices import reprice
from attribid_engine.mechanisms.interface import Mechanism
from attribid_engine.mechanisms.paper import Bidding, PaperRounds

MECHANISM = Mechanism(
    prices="levels",
    rounds=PaperRounds(Bidding(check, reprice)),
    error_bound=lambda terms: 2 * len(terms.groups) * terms.increment,
)
