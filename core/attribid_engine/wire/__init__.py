"""The engine on the wire models: the buyer's names for item numbers, decimals for integers."""

from attribid_engine.wire.advice import advise
from attribid_engine.wire.judge import Judge
from attribid_engine.wire.lots import Auction
from attribid_engine.wire.moves import check_move, supplier_out
from attribid_engine.wire.positions import Positions
from attribid_engine.wire.records import closed_record, open_record, result
from attribid_engine.wire.rfqs import auctions_of

__all__ = [
    "Auction",
    "Judge",
    "Positions",
    "advise",
    "auctions_of",
    "check_move",
    "closed_record",
    "open_record",
    "result",
    "supplier_out",
]
