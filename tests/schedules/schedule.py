"""One schedule: a tender from its draft to its orders, and then the judgement."""

import asyncio
import logging
from collections import Counter
from dataclasses import dataclass
from datetime import timedelta
from random import Random

from attribid_schemas.rfqs import RfqRequest
from attribid_usecases import lifecycle
from attribid_usecases.drafts import writing
from tests.schedules import invariants, judge
from tests.schedules.buyers import Buyer
from tests.schedules.suppliers import Supplier
from tests.schedules.tenders import SUPPLIERS, draw_tender
from tests.schedules.workers import Workers
from tests.schedules.world import MOST_STEPS, World


@dataclass
class Outcome:
    seed: int
    steps: list
    faults: list
    seen: Counter

    def __str__(self):
        steps = (f"{number:5} {step}" for number, step in enumerate(self.steps, 1))
        again = f"python -m tests.schedules --schedules 1 --seed {self.seed}"
        return "\n".join([f"Seed {self.seed}:", *steps, *self.faults, f"To repeat it: {again}"])


class _LoggedErrors(logging.Handler):
    """A worker only logs a close that fails."""

    def __init__(self, world):
        super().__init__(logging.ERROR)
        self._world = world

    def emit(self, record):
        self._world.fault(f"error: {self.format(record)}")


def run_schedule(installation, seed):
    database, scheduler, random = installation.database, installation.scheduler, Random(seed)
    database.forget_pending_work()
    database.pass_time(timedelta(seconds=1))
    world = World(installation, draw_tender(random, database.now()), random)
    logged = _LoggedErrors(world)
    logging.getLogger().addHandler(logged)
    try:
        scheduler.run(seed, _play(world))
    finally:
        logging.getLogger().removeHandler(logged)
        installation.broker.deliver = lambda *_: None
    if len(scheduler.steps) > MOST_STEPS:
        world.fault(f"stuck: the RFQ has not ended after {MOST_STEPS} steps")
    else:
        scheduler.faults += judge.faults_of(world)
    return Outcome(seed, scheduler.steps, list(dict.fromkeys(scheduler.faults)), scheduler.seen)


async def _play(world):
    installation, random = world.installation, world.random
    _open(world)
    workers = Workers(world)
    installation.broker.deliver = workers.deliver
    installation.worker_lag = random.choice([0, 0, 0.3])
    installation.wire.failure_rate = random.choice([0, 0.03, 0.08, 0.15])
    installation.wire.after_commit = lambda: invariants.check(world)
    suppliers = {name: Supplier(world, name) for name in SUPPLIERS}
    for name, supplier in suppliers.items():
        world.start(f"supplier {name}", supplier.bid())
        if name in world.tender.rfq["suppliers"] and world.chance(0.25):
            world.start(f"supplier {name}, second desk", supplier.use_a_proxy())
        if name in world.tender.rfq["suppliers"] and world.chance(0.04):
            world.start(f"supplier {name}, third desk", supplier.decline())
    buyer = Buyer(world, suppliers)
    world.start("buyer 1", buyer.attend())
    world.start("buyer 2", buyer.intervene(random.choice([0, 1, 1, 2, 3])))
    world.start("buyer 3", buyer.intervene(random.choice([0, 0, 1, 2])))
    world.start("beat", workers.beat())
    world.start("time", workers.let_time_pass())
    while world.actors:
        await asyncio.wait(world.actors)


def _open(world):
    """Nobody else knows of the RFQ yet, so this is not scheduled."""
    installation = world.installation
    with installation.rfq_service.work(installation.callers["buyer"].actor) as work:
        draft = writing.create(work, RfqRequest.model_validate(world.tender.rfq))
        rfq = lifecycle.open_rfq(work, draft.id)
    world.rfq_id, world.opens_at = rfq.id, rfq.opens_at
    world.look()
