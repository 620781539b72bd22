"""The benchmark runs, and does the work that it counts. No speed is asserted."""

import json

import pytest

from tests.market import attribid

RATIOS = {
    "moves_vs_floor",
    "batch_vs_floor",
    "live_vs_engine",
    "intake_vs_async",
    "batch_intake_vs_floor",
    "intake_vs_plain",
    "intake_vs_floor",
    "turnaround_vs_hop",
    "closes_vs_tasks",
    "late_round_vs_early",
    "proxy_vs_engine",
    "tenfold_cost",
    "award_vs_plain",
    "near_plan_vs_plain",
    "large_overview_vs_small",
    "large_comparison_vs_small",
}


@pytest.mark.bench
def test_the_quick_run_reports_every_ratio():
    done = attribid("bench", "--quick", "--json")
    assert done.returncode == 0, done.stderr
    figures = json.loads(done.stdout)
    assert {name for name in RATIOS if figures[name] > 0} == RATIOS
    waiting = figures["waiting"]
    assert waiting["database_connections_of_the_whole_stack"] < waiting["requests"] / 4
