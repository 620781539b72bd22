"""What the journal records of a close. The worker writes it, and a replay must reproduce it."""

from typing import Any

from attribid_engine import Close
from attribid_engine.wire import Auction, result
from attribid_schemas.terms import CLOCK_PHASES


def outcome_of(auction: Auction, close: Close, record: dict[str, Any]) -> dict[str, Any]:
    """A ``CloseOutcome`` as JSON values, from the round's record in that form."""
    decided = {name: record[name] for name in ("leader", "dropped", "changes", "strikes", "ending")}
    ended = None
    if not close.state.phase:
        # The paper's lots have one winner, and their results were journalled without a list.
        left_out = set() if record["phase"] in CLOCK_PHASES else {"awards", "uncovered"}
        ended = result(auction, close.state).model_dump(mode="json", exclude=left_out)
    return {"round": record["number"], **decided, "result": ended}
