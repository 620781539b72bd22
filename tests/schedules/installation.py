"""What the processes of an installation hold in memory, without the processes and without Redis."""

import asyncio
from contextlib import AsyncExitStack, ExitStack, closing, contextmanager
from types import SimpleNamespace
from unittest.mock import patch

from attribid_awards.solver import NoPlanFound, solve
from attribid_intake.context import Service
from attribid_rfq.suppliers.actions import register
from attribid_schemas.suppliers import SupplierRequest
from attribid_store.access import credentials, keys, signing_keys
from attribid_store.database.tables import RfqRow
from attribid_store.monitoring.heartbeats import INTAKE
from attribid_store.unit_of_work import Store
from attribid_web.backend import Backend
from attribid_worker.plans.messages import Report
from tests.schedules.connections import Wire
from tests.schedules.scheduler import Scheduler, wait_for
from tests.schedules.tenders import SUPPLIERS

_POOL_SIZE = 10


class Broker:
    """Stands in for Redis. Each schedule decides what becomes of the tasks."""

    def __init__(self):
        self.deliver = lambda task, *arguments: None

    def send(self, task, *arguments, queue=None):
        self.deliver(task, *arguments)

    def changed(self, changes):
        pass

    def close(self):
        pass


class Solver:
    """The real solver, without its process."""

    def send(self, job):
        self._job = job

    def latest_report(self, seconds):
        job = self._job
        try:
            return Report(plan=solve(job.tender, job.seconds, start=job.start), is_final=True)
        except NoPlanFound as failure:
            return Report(is_final=True, error=str(failure))

    def kill(self):
        pass


class Installation:
    """Two intake instances, two workers and the RFQ service, each with its own caches."""

    def __init__(self, database, opened):
        self.database, self.broker = database, Broker()
        self.scheduler = opened.enter_context(closing(Scheduler(database)))
        self.wire, loop = Wire(self.scheduler), opened.enter_context(closing(self.scheduler.loop))
        opened.enter_context(self.wire.installed())
        #: How many seconds a worker's own clock gains each time that it is read.
        self.worker_lag = self._worker_seconds = 0
        worker_time = SimpleNamespace(monotonic=self._worker_time, sleep=self._sleep)
        for module in ("usecases.rounds.closing", "worker.rounds", "worker.plans.solving"):
            opened.enter_context(patch(f"attribid_{module}.time", worker_time))
        intake_time = SimpleNamespace(monotonic=loop.time)
        opened.enter_context(patch("attribid_intake.group_commit.closes.time", intake_time))
        # The data keys are read again every few seconds, which would be a step by the real clock.
        stopped = SimpleNamespace(monotonic=lambda: 0)
        opened.enter_context(patch("attribid_store.database.encryption.time", stopped))
        opened.enter_context(patch("attribid_worker.plans.solving.SolverProcess", Solver))
        self.rfq_service, *self.workers = (Store(database.settings) for _ in range(3))
        self._register()
        self.intakes = [loop.run_until_complete(self._intake(opened)) for _ in range(2)]
        for store in (self.rfq_service, *self.workers, *(i.backend.store for i in self.intakes)):
            opened.callback(store.close)
            store.signals = self.broker
            # No connection is ever closed under its pool here, so a ping would only take time.
            store.engine.dialect.do_ping = lambda connection: True
            self._warm_up(store)

    def _warm_up(self, store):
        """What a process reads only once must not be a step of whichever schedule is first."""
        assert store.cipher
        with store.work() as work:
            signing_keys.signer(store, signing_keys.current_key_id(work))
            for caller in self.callers.values():
                credentials.journal_fields(work, RfqRow(), caller.credential)

    def _register(self):
        with self.rfq_service.work() as work:
            self._keys = {"buyer": keys.issue(work, "Purchasing", "buyer")[1]}
            for name in SUPPLIERS:
                self._keys[name] = register(work, SupplierRequest(id=name, name=name)).api_key

    async def _intake(self, opened):
        backend = Backend(self.database.settings, INTAKE)
        backend.send_task = self.broker.send
        await backend.pool.start()
        opened.callback(self.scheduler.loop.run_until_complete, _stop(backend.pool))
        async with AsyncExitStack() as held:
            for _ in range(_POOL_SIZE):
                await held.enter_async_context(backend.pool.connection())
        self.callers = {
            name: await keys.identify(backend.pool, key) for name, key in self._keys.items()
        }
        return Service(backend)

    def _sleep(self, seconds):
        self._worker_seconds += seconds
        wait_for(self.scheduler.turn("has slept"))

    def _worker_time(self):
        self._worker_seconds += self.worker_lag
        return self._worker_seconds


async def _stop(pool):
    pool.stop()
    await asyncio.sleep(0)


@contextmanager
def installation(database):
    with ExitStack() as opened:
        yield Installation(database, opened)
