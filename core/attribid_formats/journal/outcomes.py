"""What the journal records of a close. The worker writes it, and a replay must arrive at it."""

from typing import Any

from attribid_engine import Close
from attribid_engine.wire import Auction, result


def outcome_of(auction: Auction, close: Close, record: dict[str, Any]) -> dict[str, Any]:
    """A ``CloseOutcome`` as JSON values, from the round's record in that form."""
    decided = {name: record[name] for name in ("leader", "dropped", "changes", "strikes", "ending")}
    ended = None if close.state.phase else result(auction, close.state).model_dump(mode="json")
    return {"round": record["number"], **decided, "result": ended}
