"""The seeded scheduler. It lets one actor at a time take one step, such as one SQL statement.

Actors are asyncio tasks. The scheduler sits in the event loop's selector, so it gets control
exactly when every task has gone as far as it can.

A statement that needs a lock really waits in PostgreSQL. Statements that are woken together would
then race each other, and a seed would no longer decide the schedule. So the server process of a
waiting statement is suspended, and letting it go on is a step like any other.
"""

import asyncio
import contextvars
import graphlib
import os
import selectors
import signal
from collections import Counter
from collections.abc import Callable
from random import Random
from typing import NamedTuple

import greenlet

#: The name of the running actor. Tasks that the product starts inherit it.
ACTOR = contextvars.ContextVar("actor", default=None)

#: An actor keeps its speed for some steps. A slow one stalls while others run whole transactions.
_SPEEDS = 0.03, 0.3, 1, 1, 3
_SPEED_CHANGES = 0.15
#: How long a statement runs before PostgreSQL is asked whether it is waiting.
PATIENCE_SECONDS = 0.002


class Step(NamedTuple):
    actor: str
    what: str
    take: Callable[[], None]
    #: None for the actor's present speed.
    weight: float | None = None
    is_possible: Callable[[], bool] | None = None


class Stuck(Exception):
    """Actors are left, and none of them can take a step."""


class Scheduler(selectors.DefaultSelector):
    def __init__(self, database):
        super().__init__()
        self.database, self.loop = database, _Loop(self)
        #: The server processes of the actors' connections.
        self.backends = set()
        #: That of the asyncpg statement which has been sent, and neither answered nor suspended.
        self.in_flight = None
        self.is_running = False
        #: Set this whenever a waiting statement may have got its lock.
        self.has_released_locks = False

    def run(self, seed, main):
        """Run the coroutine, and all that it starts, in the order that the seed gives."""
        self.random = Random(f"steps {seed}")
        self.steps, self.seen, self.faults = [], Counter(), []
        self._offered, self._speeds, self._blockers = [], {}, {}
        self.is_running = True
        self.loop.seconds += 0.1  # Intake no longer gathers tasks for the last schedule.
        try:
            return self.loop.run_until_complete(main)
        finally:
            self.is_running = False
            for pid in self._blockers:
                os.kill(pid, signal.SIGCONT)

    def turn(self, what, *, weight=None, when=None):
        """A future that is done when the scheduler lets the running actor take this step."""
        granted = self.loop.create_future()
        self._offered.append(Step(ACTOR.get(), what, lambda: granted.set_result(0), weight, when))
        return granted

    def note(self, text):
        """Add to the description of the step that is being taken."""
        self.steps[-1] += f" -> {text}"

    def chance(self, probability):
        return self.random.random() < probability

    def is_quiet(self):
        """Whether no request and no task is under way."""
        return all(step.weight is not None for step in self._offered)

    def suspend_if_waiting(self, actor, pid, go_on):
        """If this statement waits for another actor, call ``go_on`` in some step after the wait."""
        if not (blockers := self._blockers_of(pid)):
            return False
        os.kill(pid, signal.SIGSTOP)
        self._review_waits()
        self._blockers[pid] = blockers
        self.seen["lock wait"] += 1
        self.seen[f"lock wait of a {actor.split()[0]}"] += 1
        self.note("waits for a lock")

        def resume():
            del self._blockers[pid]
            self.has_released_locks = True
            os.kill(pid, signal.SIGCONT)
            go_on()

        try:
            graphlib.TopologicalSorter(self._blockers).prepare()
        except graphlib.CycleError:
            self.faults.append(f"deadlock: step {len(self.steps)} of {actor} closed the circle")
            # As PostgreSQL would, fail the statement that closed the circle.
            self.database.rows("SELECT pg_cancel_backend($1)", pid)
            self._blockers[pid] = set()
        step = Step(actor, "goes on after its wait", resume, None, lambda: not self._blockers[pid])
        self._offered.append(step)
        return True

    def _review_waits(self):
        if self.has_released_locks:
            self.has_released_locks = False
            for pid, blockers in self._blockers.items():
                self._blockers[pid] = blockers and self._blockers_of(pid)

    def select(self, timeout=None):
        if not self.is_running:
            return super().select(timeout)
        if timeout == 0:
            return []
        if self.in_flight:
            return self._await_the_answer()
        if timeout is not None and timeout < 1:
            self.loop.seconds += timeout
            return []
        self._take_a_step()
        return []

    def _await_the_answer(self):
        statement, patience = self.in_flight, PATIENCE_SECONDS
        while not (events := super().select(patience)):
            if self.suspend_if_waiting(*statement, lambda: setattr(self, "in_flight", statement)):
                self.in_flight = None
                break
            patience *= 2
        return events

    def _take_a_step(self):
        self._review_waits()
        possible = [step for step in self._offered if not step.is_possible or step.is_possible()]
        if not possible:
            raise Stuck([step[:2] for step in self._offered])
        [step] = self.random.choices(possible, [self._weight(each) for each in possible])
        self._offered.remove(step)
        if self.chance(_SPEED_CHANGES):
            self._speeds.pop(step.actor, None)
        self.steps.append(f"{step.actor}: {step.what}")
        step.take()

    def _weight(self, step):
        if step.weight is None and step.actor not in self._speeds:
            self._speeds[step.actor] = self.random.choice(_SPEEDS)
        return step.weight or self._speeds[step.actor]

    def _blockers_of(self, pid):
        return self.backends.intersection(self.database.value("SELECT pg_blocking_pids($1)", pid))


class _Loop(asyncio.SelectorEventLoop):
    """Its clock skips short sleeps and otherwise stands still, so that nothing times out."""

    seconds = 0.0

    def time(self):
        return self.seconds


async def in_greenlet(function, *arguments, **_):
    """Call a blocking function, within which ``wait_for`` can await. It replaces a thread."""
    child = greenlet.greenlet(function)
    child.gr_context = contextvars.copy_context()
    found = child.switch(*arguments)
    while not child.dead:
        try:
            result = await found
        except BaseException as error:
            found = child.throw(error)
        else:
            found = child.switch(result)
    return found


def wait_for(awaitable):
    return greenlet.getcurrent().parent.switch(awaitable)
