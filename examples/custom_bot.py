"""A bot of your own: straightforward bidding that always keeps 8% over its costs."""

import logging
import os
from decimal import Decimal

from attribid_client import Straightforward, run_bot
from attribid_schemas import LotView, Move

COSTS = {"color": {"red": 60}, "speed": {"fast": 70, "slow": 45}}
FLOORS = {name: {k: Decimal("1.08") * c for k, c in each.items()} for name, each in COSTS.items()}


def strategy(lot: LotView) -> Move | None:
    return Straightforward(FLOORS)(lot) if lot.id == "car" else None


logging.basicConfig()
logging.getLogger("attribid_client").setLevel(logging.INFO)
run_bot(os.environ["ATTRIBID_INTAKE_URL"], os.environ["ATTRIBID_API_KEY"], strategy, once=True)
