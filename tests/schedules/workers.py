"""The workers, whose tasks come twice, late or never, and the passing of time."""

from datetime import timedelta

from attribid_store.redis.signals import CLOSE_TASK, SOLVE_TASK
from attribid_worker import rounds
from attribid_worker.plans import solving
from tests.schedules.scheduler import in_greenlet

_SWEEP = "attribid.sweep"
_TASKS = {CLOSE_TASK: "close_rounds", _SWEEP: "sweep", SOLVE_TASK: "solve_plans"}
#: More at once would have to wait for a connection.
_MOST_AT_ONCE = 6
#: Time passes in steps that fall clear of every deadline, since microseconds are not repeatable.
_PAST = timedelta(milliseconds=13)


class Workers:
    def __init__(self, world):
        self.world, self.random = world, world.random
        self._sent = self._running = 0

    def deliver(self, task, *arguments):
        world = self.world
        [fate] = self.random.choices(["prompt", "doubled", "late", "lost"], [70, 14, 8, 8])
        world.see(f"{fate} task")
        world.scheduler.note(f"{fate} task")
        for _ in range({"doubled": 2, "lost": 0}.get(fate, 1)):
            self._sent += 1
            running = self._run(_TASKS[task], arguments, 0.02 if fate == "late" else 2)
            world.start(f"worker {self._sent}", running)

    async def beat(self):
        """A sweep that finds nothing changes nothing, so it is sent only if something is due."""
        world = self.world

        def is_needed():
            is_due = any(each <= world.rfq.time for each in self._due_times())
            return is_due and self._running < most_tasks

        most_tasks = self.random.choice([1, 1, 3])
        while await world.wait("ticks", 0.04, is_needed):
            if world.scheduler.is_quiet():
                self._pass(timedelta(seconds=0.25))
            has_plans = world.rfq.plans_due_at and world.rfq.plans_due_at <= world.rfq.time
            self.deliver(SOLVE_TASK if has_plans else _SWEEP)

    async def let_time_pass(self):
        """Also in the middle of others' transactions."""
        world = self.world
        weight = self.random.choice([0.001, 0.004, 0.015])
        while await world.wait("passes", weight):
            world.look()
            ahead = [each - world.rfq.time for each in self._due_times() if each > world.rfq.time]
            time = timedelta(seconds=self.random.choice([7, 31]))
            if ahead and world.chance(self._chance_of_skipping(min(ahead))):
                time = min(ahead)
            is_outage = world.chance(0.1)
            self._pass(time + _PAST, services_are_up=not is_outage)
            if is_outage:
                world.see("outage")
                await world.scheduler.turn("the services are back", weight=0.1)
                world.database.heartbeat()
                world.look()
                self.deliver(_SWEEP)

    def _chance_of_skipping(self, time):
        """To the next deadline. The offers for a plan must not lapse too often."""
        if time > timedelta(minutes=5):
            return 0.15
        return 1 if self.world.scheduler.is_quiet() else 0.5

    def _pass(self, time, **options):
        self.world.scheduler.note(f"{time.total_seconds():.1f} s")
        self.world.database.pass_time(time, **options)
        self.world.look()

    def _due_times(self):
        world = self.world
        times = [world.rfq.closing_due_at, world.rfq.plans_due_at, *(e.due_at for e in world.lots)]
        if world.rfq.status == "scheduled":
            times.append(world.opens_at)
        return [each for each in times if each]

    async def _run(self, name, arguments, weight):
        world = self.world
        await world.scheduler.turn(name, weight=weight, when=lambda: self._running < _MOST_AT_ONCE)
        function = getattr(solving if name == "solve_plans" else rounds, name)
        self._running += 1
        try:
            await in_greenlet(function, self.random.choice(world.installation.workers), *arguments)
        finally:
            self._running -= 1
