"""A lot's rounds as the audit reads them from its journal, with none of the product's code."""

from dataclasses import dataclass, field
from datetime import datetime

#: The entries that set a round's deadline.
CLOCK_ENTRIES = ("open", "close", "restart", "extension", "pause", "resume", "close_now")


@dataclass
class Round:
    number: int
    opened_at: datetime
    #: As (since, deadline). While the lot is paused, the deadline is None.
    deadlines: list
    #: When it stopped taking moves: at its end, or at its first question to the buyer.
    over_at: datetime | None = None
    #: The `close`, `restart` or `cancel` entry.
    end: dict | None = None
    #: Its moves, as journalled, without those that were voided.
    moves: list = field(default_factory=list)
    #: The entries of other kinds.
    others: list = field(default_factory=list)

    @property
    def has_closed(self):
        return bool(self.end) and self.end["type"] == "close"

    @property
    def met_its_deadline(self):
        deadline = self.over_at and self.deadline_at(self.over_at)
        return self.has_closed and bool(deadline) and deadline <= self.over_at

    @property
    def counted(self):
        """By supplier, its last move."""
        return {move["supplier"]: move for move in self.moves} if self.has_closed else {}

    @property
    def silent(self):
        """The suppliers that the close dropped, and that had made no move."""
        return set(self.end["outcome"]["dropped"]) - set(self.counted) if self.has_closed else set()

    def deadline_at(self, moment):
        return next((end for since, end in reversed(self.deadlines) if since <= moment), None)

    def was_open_at(self, moment):
        deadline = self.deadline_at(moment)
        return bool(deadline) and moment < deadline and moment <= (self.over_at or moment)


def rounds_of(chain):
    voided = {receipt for entry in chain for receipt in entry.get("receipts", ())}
    rounds = []
    for entry in chain:
        kind, at, deadline = entry["type"], time_of(entry["at"]), time_of(entry.get("closes_at"))
        last = rounds[-1] if rounds else None
        if kind in ("close", "restart", "cancel"):
            last.end, last.over_at = entry, last.over_at or at
        if kind in ("open", "close", "restart") and deadline:
            rounds.append(Round(len(rounds) + 1, at, [(at, deadline)]))
        elif kind == "bid" and entry["bid"]["id"] not in voided:
            rounds[entry["bid"]["round"] - 1].moves.append(entry["bid"])
        elif last and not last.end:
            last.others.append(entry)
            if kind == "question":
                last.over_at = last.over_at or at
            elif kind in CLOCK_ENTRIES and not last.over_at:
                last.deadlines.append((at, at if kind == "close_now" else deadline))
    return rounds


def time_of(text):
    return text and datetime.fromisoformat(text)
