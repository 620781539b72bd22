"""What the actors of one schedule share, and how they send a request until it is answered."""

import asyncio
import contextvars
import traceback
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

from attribid_schemas.problems import Code, Refusal
from attribid_store.database.connections import is_outage
from attribid_store.database.pool import DatabaseDown
from tests.schedules.scheduler import ACTOR

#: A schedule that takes more steps than this is reported as one that never ends.
MOST_STEPS = 6000

_COMMITTED = """
    SELECT l.id, l.status, l.round, l.revision, l.awaited, l.question, l.closes_early, l.closes_at,
           l.time_left, l.due_at, l.state -> 'missed', l.state -> 'stopped',
           r.status, r.approval, r.plan_status, r.closing_due_at,
           (SELECT min(due_at) FROM plans WHERE rfq_id = r.id), statement_timestamp(),
           (SELECT count FROM counters WHERE name = 'events') - $2,
           (SELECT count(*) FROM events WHERE sequence > $2)
    FROM lots l JOIN rfqs r ON r.id = l.rfq_id WHERE r.id = $1 ORDER BY l.pk
"""


class LotNow(NamedTuple):
    id: str
    status: str
    round: int
    revision: int
    awaited: list
    question: int | None
    closes_early: bool
    closes_at: datetime | None
    time_left: timedelta | None
    due_at: datetime | None
    missed: list | None
    stopped: dict | None

    @property
    def silent(self):
        return self.missed or [
            name for name, why in (self.stopped or {}).items() if why == "silence"
        ]


class RfqNow(NamedTuple):
    status: str
    approval: str | None
    plan_status: str | None
    closing_due_at: datetime | None
    plans_due_at: datetime | None
    time: datetime
    events_numbered: int
    events_visible: int


@dataclass
class Request:
    """What a user sent, and the answer to each copy of it."""

    actor: str
    kind: str
    body: object
    answers: list = field(default_factory=list)

    @property
    def accepted(self):
        return [each for each in self.answers if not isinstance(each, Exception)]


class World:
    def __init__(self, installation, tender, random):
        self.installation, self.tender, self.random = installation, tender, random
        self.scheduler, self.database = installation.scheduler, installation.database
        self.requests, self.actors = [], set()
        self.first_event = self.database.value("SELECT count FROM counters WHERE name = 'events'")
        self.rfq_id = None

    def see(self, what):
        self.scheduler.seen[what] += 1

    def fault(self, text):
        self.scheduler.faults.append(text)

    def chance(self, probability):
        return self.random.random() < probability

    def look(self):
        """Read what is committed. The actors learn from this when there is something to do."""
        rows, split = (
            self.database.rows(_COMMITTED, self.rfq_id, self.first_event),
            len(LotNow._fields),
        )
        self.lots, self.rfq = [LotNow(*row[:split]) for row in rows], RfqNow(*rows[0][split:])

    @property
    def is_over(self):
        rfq = self.rfq
        is_pending = rfq.approval == "pending" or rfq.closing_due_at or rfq.plans_due_at
        has_ended = rfq.status in ("closed", "cancelled") and not is_pending
        return has_ended or len(self.scheduler.steps) > MOST_STEPS

    async def wait(self, what, weight, until=lambda: True):
        """Wait for a turn at which this holds. Returns False if the schedule ends first."""
        await self.scheduler.turn(what, weight=weight, when=lambda: self.is_over or until())
        return not self.is_over

    def start(self, name, coroutine):
        context = contextvars.copy_context()
        context.run(ACTOR.set, name)
        task = asyncio.get_running_loop().create_task(self._guarded(coroutine), context=context)
        self.actors.add(task)
        task.add_done_callback(self.actors.discard)
        return task

    async def send(self, request, attempt):
        """Like the client, retry until there is an answer. Sometimes a second copy races it."""
        self.requests.append(request)
        self.scheduler.note(f"sends {request.kind}")
        copy = None
        if self.chance(0.1):
            self.see(f"doubled request: {ACTOR.get().split()[0]}")
            copy = self.start(f"{ACTOR.get()} (copy)", self._retry(request, attempt))
        await self._retry(request, attempt)
        if copy:
            await copy
        return next(iter(request.accepted), None)

    async def read(self, attempt):
        request = Request(ACTOR.get(), "read", None)
        await self._retry(request, attempt)
        return next(iter(request.accepted), None)

    async def _retry(self, request, attempt):
        while len(self.scheduler.steps) < 2 * MOST_STEPS:
            try:
                return request.answers.append(await attempt())
            except Refusal as refusal:
                self.scheduler.note(f"refused as {refusal.code}")
                if refusal.code != Code.REQUEST_IN_PROGRESS:
                    return request.answers.append(refusal)
                await self.scheduler.turn("tries again", weight=0.05)
            except Exception as error:
                if not is_temporary(error):
                    request.answers.append(error)
                    return self._report(error)
        return None

    async def _guarded(self, coroutine):
        try:
            await coroutine
        except Exception as error:
            if not is_temporary(error):
                self._report(error)

    def _report(self, error):
        trace = "".join(traceback.format_exception(error, limit=-6))
        self.fault(f"error: {ACTOR.get()} met {type(error).__name__}\n{trace}")


def is_temporary(error):
    """Whether a service would answer 503, or a worker leave the work to the next sweep."""
    return isinstance(error, DatabaseDown) or is_outage(error)
