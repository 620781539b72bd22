"""Auctions without servers: scenarios and their simulation."""

from attribid_lab.scenarios import read_scenario
from attribid_lab.simulation import (
    Bidder,
    Buyer,
    Played,
    play,
    play_rounds,
    simulate,
    straightforward_bidders,
    vcg,
)

__all__ = [
    "Bidder",
    "Buyer",
    "Played",
    "play",
    "play_rounds",
    "read_scenario",
    "simulate",
    "straightforward_bidders",
    "vcg",
]
