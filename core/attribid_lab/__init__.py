"""Auctions without servers: scenarios and their simulation."""

from attribid_lab.scenarios import read_scenario
from attribid_lab.simulation import Bidder, play, simulate, straightforward_bidders, vcg

__all__ = ["Bidder", "play", "read_scenario", "simulate", "straightforward_bidders", "vcg"]
