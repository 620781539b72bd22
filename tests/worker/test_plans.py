"""The queue of award plans, with real workers and solver processes."""

import random
from contextlib import closing, suppress

import psutil
import psycopg
import pytest

from attribid_awards import check_plan
from attribid_schemas.tenders import Tender
from attribid_store.database.tables import PlanRow
from attribid_usecases.plans import queue
from attribid_worker.plans.solving import solve_plans
from tests.market import Market, eventually
from tests.plan_rfqs import after_the_bidding, plan_scenario, solved


class HardTender:
    """Each supplier is dearer than the last in every lot, so the best plan fills each share to the
    cent. A good plan is found at once, and proving the best one takes far longer than any test."""

    def __init__(self, market):
        draw = random.Random(1)
        cents = [draw.randint(10**6, 10**7) for _ in range(28)]
        quotes = {
            name: {f"lot{n}": f"{each * percent // 100 / 100:.2f}" for n, each in enumerate(cents)}
            for name, percent in {"ash": 90, "birch": 93, "cedar": 96, "elm": 100}.items()
        }
        lot = {"baseline_price": "200000.00"}
        self.market, self.rfq = market, after_the_bidding(market, plan_scenario(quotes, lot=lot))
        solved(self.rfq)

    def add(self, seconds=600):
        rules = [{"kind": "share", "of": "spend", "at_most": "0.29"}]
        self.id = self.market.buyer.add_plan(self.rfq.id, {"rules": rules, "seconds": seconds}).id

    def read(self):
        return self.market.buyer.plan(self.rfq.id, self.id)

    def once(self, condition):
        return eventually(lambda: condition(plan := self.read()) and plan, 120)

    def cancel(self):
        return self.market.buyer.cancel_plan(self.rfq.id, self.id)

    def row(self):
        with psycopg.connect(self.market.stack.database_url) as sql:
            return sql.execute("SELECT pk, attempts FROM plans WHERE id = %s", [self.id]).fetchone()

    def faults(self, plan):
        tender = Tender.model_validate_json(self.market.buyer.tender(self.rfq.id, self.id))
        return check_plan(tender, plan)

    def solvers(self):
        found = []
        for each in psutil.Process(self.market.stack.supervisor.pid("worker")).children(True):
            with suppress(psutil.NoSuchProcess):
                if "attribid_worker.plans.solver_main" in each.cmdline():
                    found.append(each)
        return found

    def solver(self, other_than=()):
        def only_one():
            found = self.solvers()
            return len(found) == 1 and found[0] not in other_than and found[0]

        return eventually(only_one)


@pytest.fixture(scope="module")
def bid_for(stack):
    with closing(Market(stack)) as market:
        yield HardTender(market)


@pytest.fixture
def hard(bid_for):
    yield bid_for
    bid_for.cancel()
    eventually(lambda: not bid_for.solvers())


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_search_shows_progress_delays_no_round_runs_once_and_can_be_cancelled(
    hard, market, store
):
    hard.add()
    first = hard.once(lambda plan: plan.plan and plan.plan.gap)
    assert (first.state, first.plan.status, hard.faults(first.plan)) == ("solving", "feasible", [])
    solver = hard.solver()
    assert solver.nice() == 19
    assert not [name for name in solver.environ() if name.startswith("ATTRIBID_")]

    auction = market.open()
    assert [auction.play_round().round for _ in range(3)] == [2, 3, 4]
    market.buyer.cancel_rfq(auction.id)

    # The same task reaches another worker, which finds nothing to take.
    solve_plans(store)
    assert (hard.read().state, hard.row()[1], hard.solvers()) == ("solving", 1, [solver])

    cancelled = hard.cancel()
    assert (cancelled.state, hard.faults(cancelled.plan)) == ("cancelled", [])
    assert cancelled.plan.cost <= first.plan.cost
    eventually(lambda: has_ended(solver))
    assert hard.read() == cancelled


def test_at_the_time_limit_the_best_plan_so_far_is_the_answer(hard):
    hard.add(seconds=2)
    ended = hard.once(lambda plan: plan.finished_at)
    assert (ended.state, ended.error, ended.plan.status) == ("solved", None, "feasible")
    assert 0 < ended.plan.gap < 0.1
    assert (ended.plan.uncovered, hard.faults(ended.plan)) == ([], [])


def test_a_killed_solver_is_replaced_twice_and_then_the_search_fails_with_its_plan(hard, store):
    hard.add()
    first = hard.once(lambda plan: plan.plan)
    killed = [hard.solver()]
    killed[0].kill()
    killed.append(hard.solver(other_than=killed))
    pk, attempts = hard.row()
    assert (hard.read().state, attempts) == ("solving", 2)
    with store.work() as work:
        assert queue.renew(work, PlanRow(pk=pk, attempts=1), first.plan) is None

    killed[1].kill()
    hard.solver(other_than=killed).kill()
    failed = hard.once(lambda plan: plan.finished_at)
    assert (failed.state, hard.faults(failed.plan)) == ("failed", [])
    assert "stopped unexpectedly three times" in failed.error
    assert failed.plan.cost <= first.plan.cost


@pytest.mark.slow
def test_a_solver_that_hangs_is_killed_after_its_time_and_its_plan_is_kept(hard):
    hard.add(seconds=10)
    first = hard.once(lambda plan: plan.plan)
    (solver := hard.solver()).suspend()
    ended = hard.once(lambda plan: plan.finished_at)
    assert (ended.state, ended.plan.status, hard.faults(ended.plan)) == ("solved", "feasible", [])
    assert ended.plan.cost <= first.plan.cost
    eventually(lambda: has_ended(solver))


@pytest.mark.slow
def test_when_a_worker_is_killed_its_solver_ends_and_another_carries_on(own_market):
    hard = HardTender(own_market)
    hard.add()
    first = hard.once(lambda plan: plan.plan)
    orphan = hard.solver()
    orphan.parent().kill()
    eventually(lambda: has_ended(orphan))
    hard.once(lambda plan: plan.started_at > first.started_at)
    hard.solver(other_than=[orphan])
    again = hard.cancel()
    assert (hard.row()[1], hard.faults(again.plan)) == (2, [])
    assert again.plan.cost <= first.plan.cost


@pytest.mark.slow
def test_a_search_outlasts_a_restart_of_the_database_and_uses_up_no_attempt(own_market):
    hard = HardTender(own_market)
    hard.add()
    hard.once(lambda plan: plan.plan)
    solver, stack = hard.solver(), own_market.stack
    with stack.supervisor.held_down("postgres"), pytest.raises(psutil.TimeoutExpired):
        solver.wait(2)
    stack.wait_ready()
    assert (hard.read().state, hard.row()[1], hard.solvers()) == ("solving", 1, [solver])
    hard.cancel()
    eventually(lambda: has_ended(solver))
