"""The task that solves the plans in the queue, and stores their progress."""

import logging
import time
from collections.abc import Callable
from typing import TypeVar

from attribid_awards.wording import OUT_OF_TIME
from attribid_schemas.plans import Plan
from attribid_schemas.problems import Refusal
from attribid_store.database.connections import is_outage
from attribid_store.database.tables import PlanRow
from attribid_store.unit_of_work import Store, Work
from attribid_usecases.plans import queue
from attribid_usecases.plans.tenders import tender_for
from attribid_worker.plans.messages import Job, Report
from attribid_worker.plans.solver_process import SolverCrashed, SolverProcess

log = logging.getLogger(__name__)

Result = TypeVar("Result")

#: How soon a cancellation is noticed.
_POLL_SECONDS = 0.5
#: The solver is killed this long after its time limit, which it can overrun.
_OVERRUN_SECONDS = 15


def solve_plans(store: Store) -> None:
    """Solve plans until none is waiting. They share one process, unless it has to be killed."""
    solver: SolverProcess | None = None
    try:
        while True:
            with store.work() as work:
                taken = queue.take(work)
            if taken is None:
                return
            solver = solver or SolverProcess()
            if not _solve(store, taken, solver):
                solver.kill()
                solver = None
    finally:
        if solver:
            solver.kill()


def _solve(store: Store, taken: PlanRow, solver: SolverProcess) -> bool:
    """Returns whether the process is free for the next plan."""
    try:
        tender = _within_the_lease(store, lambda work: tender_for(work, taken))
    except Refusal as refusal:
        _store(store, taken, Report(is_final=True, error=refusal.detail))
        return True
    start = Plan.model_validate(taken.plan) if taken.plan else None
    solver.send(Job(tender=tender, seconds=taken.seconds, start=start))
    kill_at = time.monotonic() + taken.seconds + _OVERRUN_SECONDS
    has_plan = start is not None
    try:
        while time.monotonic() < kill_at:
            report = solver.latest_report(_POLL_SECONDS) or Report()
            has_plan |= report.plan is not None
            if not _store(store, taken, report) or report.is_final:
                return report.is_final
    except SolverCrashed as crash:
        log.error("The solver ended with code %s", crash.args[0], extra={"rfq": taken.rfq_id})
        with store.work() as work:
            if row := queue.renew(work, taken):
                queue.give_back(work, row)
        return False
    _store(store, taken, Report(is_final=True, error=None if has_plan else OUT_OF_TIME))
    return False


def _store(store: Store, taken: PlanRow, report: Report) -> bool:
    """Returns False if the plan was cancelled, or if another worker has taken it."""

    def store_report(work: Work) -> bool:
        row = queue.renew(work, taken, report.plan)
        if row and report.is_final:
            queue.finish(work, row, "failed" if report.error else "solved", report.error)
        return row is not None

    return _within_the_lease(store, store_report)


def _within_the_lease(store: Store, step: Callable[[Work], Result]) -> Result:
    """Run a transaction, and try it again during an outage for as long as a lease lasts.

    Giving up at once would end the search, and use up one of the plan's few attempts.
    """
    until = time.monotonic() + queue.LEASE.total_seconds()
    while True:
        try:
            with store.work() as work:
                return step(work)
        except Exception as error:
            if not is_outage(error) or time.monotonic() > until:
                raise
        time.sleep(_POLL_SECONDS)
