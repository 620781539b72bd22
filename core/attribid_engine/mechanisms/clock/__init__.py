"""The clock auction: a sealed quote, and then a few large price steps with a personal ask."""

from attribid_engine.mechanisms.clock.rounds import ClockRounds
from attribid_engine.mechanisms.interface import Mechanism

MECHANISM = Mechanism(
    prices="either", rounds=ClockRounds(), error_bound=lambda terms: 0, has_opening_prices=False
)
