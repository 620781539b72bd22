"""Adding up schedules. A feature or a fault that never occurred has not been tested."""

from collections import Counter
from dataclasses import dataclass, field

from tests.schedules.buyers import CONTROLS

_ACTORS = "supplier", "buyer", "worker"
_REQUESTS = *CONTROLS, "resume", "answer", "choose", "release", "set proxy", "withdraw proxy"
REQUIRED = [
    *(f"lot: {each}" for each in ("additive", "bundle", "sealed", "clock", "ranges", "split")),
    *(f"round: {each}" for each in ("bidding", "sealed", "final_offer", "quote", "stay_or_stop")),
    *("round: last_price", "RFQ in step", "RFQ that opens later", "restart", "outage"),
    *("close on the deadline", "close on the last answer", "question left to its default"),
    *(f"extension: {each}" for each in ("buyer", "grace", "outage", "step")),
    *(f"request: {each}" for each in (*_REQUESTS, "decline")),
    *(f"move by the {each}" for each in ("supplier", "proxy", "buyer")),
    *(f"move {each}" for each in ("accepted", "repeated", "replaced", "stale", "late", "busy")),
    *("move sent to an intake with a stale cache", "request refused"),
    *("plan awarded", "plan lapsed", "order", "order after a standstill"),
    *(f"{each} task" for each in ("doubled", "late", "lost")),
    *("doubled request: supplier", "doubled request: buyer"),
    *(f"lock wait of a {each}" for each in _ACTORS),
    *(f"abort in a transaction: {each}" for each in _ACTORS),
    *(f"abort at the commit: {each}" for each in _ACTORS),
    *(f"lost answer to a commit: {each}" for each in _ACTORS),
    *("abort of accept_bids at the commit: supplier", "lost answer to accept_bids: supplier"),
]


@dataclass
class Report:
    schedules: int = 0
    steps: int = 0
    #: Of this process, without PostgreSQL's.
    cpu_seconds: float = 0
    seen: dict = field(default_factory=dict)
    failed_seeds: list = field(default_factory=list)

    def __add__(self, other):
        sums = {
            name: value + vars(other)[name] for name, value in vars(self).items() if name != "seen"
        }
        return Report(**sums, seen=dict(Counter(self.seen) + Counter(other.seen)))

    @classmethod
    def of(cls, outcome, cpu_seconds=0):
        failed = [outcome.seed] if outcome.faults else []
        return cls(1, len(outcome.steps), cpu_seconds, outcome.seen, failed)

    @property
    def never_seen(self):
        return [name for name in REQUIRED if not self.seen.get(name)]

    def __str__(self):
        return "\n".join(
            [
                *(
                    f"{self.seen.get(name, 0):9,} {name}"
                    for name in sorted({*self.seen, *REQUIRED})
                ),
                f"{self.schedules:,} schedules, of {self.steps:,} steps in all.",
                f"CPU time, without PostgreSQL's: {self.cpu_seconds / self.schedules:.2f} s each.",
                f"Never occurred: {', '.join(self.never_seen) or 'nothing'}.",
                f"Failed seeds: {', '.join(map(str, self.failed_seeds)) or 'none'}.",
            ]
        )
