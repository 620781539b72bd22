"""What the journal records of a close. The worker writes it, and a replay must reproduce it."""

from typing import Any

from attribid_engine import Close, State
from attribid_engine.wire import Auction, result
from attribid_engine.wire.records import decisions_json
from attribid_schemas.terms import CLOCK_PHASES


def outcome_of(auction: Auction, state: State, close: Close) -> dict[str, Any]:
    """A ``CloseOutcome`` as JSON values, for the round that ``state`` was in."""
    ended = None
    if not close.state.phase:
        # The paper's lots have one winner, and their results were journalled without a list.
        left_out = set() if state.phase in CLOCK_PHASES else {"awards", "uncovered"}
        ended = result(auction, close.state).model_dump(mode="json", exclude=left_out)
    return {"round": state.round, **decisions_json(auction, state, close), "result": ended}
