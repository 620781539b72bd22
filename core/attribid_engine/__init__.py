"""The auction rules, as pure functions on integers: no I/O, clock, randomness or framework.

``attribid_engine.wire`` runs the same rules on the wire models, with names and decimal amounts.
"""

from attribid_engine.model import (
    RULES_VERSION,
    Award,
    Bid,
    Change,
    Close,
    Group,
    IllegalBid,
    State,
    Terms,
)
from attribid_engine.rounds import admit, check_bid, close_round, exclude, open_lot, restart
from attribid_engine.storage import dump_bid, dump_state, load_bid, load_state

__all__ = [
    "RULES_VERSION",
    "Award",
    "Bid",
    "Change",
    "Close",
    "Group",
    "IllegalBid",
    "State",
    "Terms",
    "admit",
    "check_bid",
    "close_round",
    "dump_bid",
    "dump_state",
    "exclude",
    "load_bid",
    "load_state",
    "open_lot",
    "restart",
]
