"""A few schedules. ``make test-schedules`` runs 10,000."""

import re
from pathlib import Path

import pytest

from tests.schedules import bugs
from tests.schedules.database import running_database
from tests.schedules.installation import installation
from tests.schedules.report import Report
from tests.schedules.schedule import run_schedule

pytestmark = pytest.mark.server


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("schedules") / "data"
    with running_database(folder) as database, installation(database) as found:
        yield found


def test_no_schedule_loses_a_bid_or_changes_an_award(installed):
    report = Report()
    for seed in range(1, 25):
        outcome = run_schedule(installed, seed)
        assert not outcome.faults, str(outcome)
        report += Report.of(outcome)
    common = "lock wait", "doubled task", "move stale", "close on the deadline", "order"
    assert all(report.seen.get(each) for each in common), str(report)


def test_a_seed_gives_the_same_steps_whatever_ran_before(installed):
    first = [run_schedule(installed, seed) for seed in (31, 32, 33)]
    again = [run_schedule(installed, seed) for seed in (33, 32, 31)]
    for one, other in zip(first, reversed(again), strict=True):
        for step, repeated in zip(one.steps, other.steps, strict=True):
            assert step == repeated
    assert any(each.seen["lock wait"] for each in first)


def _slow(*case):
    return pytest.param(*case, marks=pytest.mark.stress)


@pytest.mark.parametrize(
    ("bug", "kind"),
    [
        (bugs.bid_ignores_the_deadline, "late"),
        (bugs.retried_bid_is_stored_again, "twice"),
        (bugs.doubled_task_closes_the_next_round_too, "early"),
        (bugs.engine_overpays_in_a_sealed_round, "award"),
        _slow(bugs.bid_takes_no_lock, "lost"),
        _slow(bugs.bid_ignores_the_revision, "lost"),
        _slow(bugs.close_takes_no_lock, "lost"),
        _slow(bugs.workers_lock_lots_in_another_order, "deadlock"),
        _slow(bugs.lots_in_step_close_alone, "apart"),
        _slow(bugs.retried_control_runs_again, "control"),
        _slow(bugs.events_skip_a_number, "events"),
        _slow(bugs.order_is_released_twice, "order"),
    ],
)
def test_a_planted_bug_is_caught_and_told_with_its_seed_and_steps(installed, bug, kind):
    with bug(installed):
        outcomes = (run_schedule(installed, seed) for seed in range(1, 501))
        caught = next((each for each in outcomes if f"\n{kind}: " in str(each)), None)
    assert caught, "No schedule noticed the bug."
    assert f"--seed {caught.seed}" in str(caught)
    assert all(step in str(caught) for step in caught.steps)


def test_the_report_names_what_never_occurred():
    report = Report(schedules=1, seen={"lost task": 1})
    assert "late task" in report.never_seen
    assert "lost task" not in report.never_seen


def test_the_oracle_uses_none_of_the_products_code():
    waiting, read = ["tests.schedules.replay", "tests.schedules.awards"], set()
    while waiting:
        read.add(module := waiting.pop())
        source = (Path(__file__).parents[2] / f"{module.replace('.', '/')}.py").read_text()
        imported = re.findall(r"^\s*(?:from|import) ([\w.]+)", source, re.MULTILINE)
        assert not [name for name in imported if name.startswith("attribid")], module
        waiting += [name for name in imported if name.startswith("tests.") and name not in read]
    assert "tests.schedules.oracle" in read
