"""Where a supplier stands in a lot, in a few words."""

from datetime import timedelta
from enum import Enum

from attribid_schemas.views import LotView, RfqView

_UNITS = ("day", 86_400), ("hour", 3_600), ("minute", 60), ("second", 1)


class Standing(Enum):
    """The words, and their colour. ``standing.html`` explains each."""

    SCHEDULED = "Not open yet", "info"
    WON = "You won", "good"
    PROVISIONAL = "You won, subject to approval", "good"
    REJECTED = "Award not approved", "bad"
    LOST = "Not won", ""
    NO_TRADE = "No award", ""
    CANCELLED = "Cancelled", "bad"
    OUT = "You are out", "bad"
    STOPPED = "Stopped, your offer stands", ""
    NO_ACTION = "No action needed", "info"
    PAUSED = "Paused", "warning"
    DECIDING = "The buyer is deciding", "info"
    FINAL_OFFER = "Final offer", "warning"
    TO_BID = "Your turn to bid", "warning"
    LEADING = "You lead", "good"
    ANSWERED = "Your bid is in", "info"
    BY_PROXY = "Your proxy is bidding", "info"

    def __init__(self, words: str, tone: str) -> None:
        self.words, self.tone = words, tone


def standing_in(lot: LotView, rfq: RfqView) -> Standing:
    """The first that applies."""
    won = lot.award is not None
    cases = [
        (won and rfq.approval == "rejected", Standing.REJECTED),
        (won and rfq.requires_approval and rfq.approval != "approved", Standing.PROVISIONAL),
        (won, Standing.WON),
        (lot.status == "awarded", Standing.LOST),
        (lot.status == "no_trade", Standing.NO_TRADE),
        (lot.status == "cancelled", Standing.CANCELLED),
        (lot.status == "scheduled", Standing.SCHEDULED),
        (not lot.active and lot.standing_offer is not None, Standing.STOPPED),
        (not lot.active, Standing.OUT),
        (lot.status == "paused", Standing.PAUSED),
        (lot.status == "deciding", Standing.DECIDING),
        (lot.awaited and lot.phase == "final_offer", Standing.FINAL_OFFER),
        (lot.awaited, Standing.TO_BID),
        (lot.clock is not None and lot.my_move is None and not lot.proxy, Standing.NO_ACTION),
        (lot.leading and lot.phase == "bidding", Standing.LEADING),
        (lot.proxy and lot.my_bid in (None, lot.standing_bid), Standing.BY_PROXY),
    ]
    return next((standing for applies, standing in cases if applies), Standing.ANSWERED)


def duration(seconds: int) -> str:
    """In the largest unit that is exact."""
    name, size = next(unit for unit in _UNITS if seconds % unit[1] == 0)
    return f"{seconds // size} {name}{'' if seconds == size else 's'}"


def time_left(left: timedelta) -> str:
    """Rounded down, in the largest unit of which there are at least two."""
    seconds = max(0, int(left.total_seconds()))
    size = next((size for _, size in _UNITS if seconds >= 2 * size), 1)
    return duration(seconds - seconds % size) if seconds else "no time"
