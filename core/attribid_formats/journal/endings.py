"""How a lot ended, and what has become of its award since. This reads copies too."""

from collections.abc import Sequence
from typing import Any, Literal

Json = dict[str, Any]
#: Only "approved" lets an order leave. An award that was stopped in its standstill is "rejected".
Approval = Literal["pending", "standstill", "approved", "rejected"]


def status_after(entry: Json) -> str | None:
    """The status with which this entry ends its lot's bidding, if it does."""
    if entry["type"] == "close":
        return (entry["outcome"].get("result") or {}).get("status")
    return {"cancel": "cancelled", "too_few_bidders": "no_trade"}.get(entry["type"])


def is_routine(entry: Json) -> bool:
    """Whether this is a move, or the close of a round that another follows.

    A journal has any number of these, and they have no bearing on the award's later course.
    """
    kind = entry["type"]
    return kind == "bid" or (kind == "close" and not status_after(entry))


def approval_of(entries: Sequence[Json]) -> Approval | None:
    """Where the lot's award stands. None if nothing holds it, and nobody had to approve it."""
    is_held = entries[0].get("requires_approval") or entries[0].get("hold_orders")
    waiting: Approval | None = "pending" if is_held else None
    released: Approval | None = "approved" if is_held else None
    approval = None
    for entry in entries:
        step = entry.get("step") or entry.get("status") or entry.get("lot_status")
        match entry["type"], step or status_after(entry):
            case ("close" | "plan_result", "awarded") | ("fallback", "accepted"):
                approval = waiting
            case "approval", _:
                approval = entry["decision"]
            case "award_step", "announced":
                approval = "standstill"
            case "award_step", "released":
                approval = released
            case "award_step", "stopped":
                approval = "rejected"
            # Once orders have left, a rejection takes back only the runner-up's share.
            case "fallback", "withdrawn" if approval == "rejected":
                approval = released
    return approval
