"""How long a round lasts. The worker sets deadlines by this rule, and a replay checks them."""

from datetime import datetime, timedelta
from typing import Protocol


class Timing(Protocol):
    """An RFQ's row, or the terms in a journal."""

    round_seconds: int
    first_round_seconds: int | None
    first_round_closes_at: datetime | None
    close_early: bool


def round_length(timing: Timing, number: int, opened_at: datetime) -> timedelta:
    """If an outage kept round 1 from opening before its stated end, it gets the usual length."""
    stated_end = timing.first_round_closes_at
    if number == 1 and stated_end and stated_end > opened_at:
        return stated_end - opened_at
    own_length = timing.first_round_seconds if number == 1 else None
    return timedelta(seconds=own_length or timing.round_seconds)


def closes_early(timing: Timing, number: int, phase: str | None) -> bool:
    """Whether the round closes as soon as everyone who must answer has done so."""
    if number == 1 and timing.first_round_closes_at:
        return False
    return timing.close_early or phase == "final_offer"
