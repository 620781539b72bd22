"""`attribid bench`"""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import click

from attribid_cli import failures
from attribid_cli.commands.auctions import json_option

_CASES = (
    "idle",
    "waiting",
    "closes",
    "proxies",
    "late-round",
    "tenfold",
    "intake",
    "live",
    "award",
    "pages",
    "large",
    "open-lots",
)
#: For each ratio, the least and the most that it should be.
_TARGETS = {
    "moves_vs_floor": (0.3, None),
    "batch_vs_floor": (0.75, None),
    "live_vs_engine": (None, 6),
    "intake_vs_plain": (6, None),
    "intake_vs_floor": (0.35, None),
    "turnaround_vs_hop": (None, 4),
    "closes_vs_tasks": (0.5, None),
    "late_round_vs_early": (None, 1.3),
    "proxy_vs_engine": (None, 5),
    "tenfold_cost": (None, 12),
    "award_vs_plain": (None, 1),
    "near_plan_vs_plain": (None, 0.2),
    "large_overview_vs_small": (None, 5),
    "large_comparison_vs_small": (None, 5),
    "large_close_vs_other": (None, 0.5),
    "large_export_vs_other": (None, 0.5),
    "large_verify_vs_other": (None, 0.5),
}


@click.command()
@json_option
@click.option("--quick", is_flag=True, help="A tenth of the size, once: rough figures.")
@click.option("--only", "cases", multiple=True, type=click.Choice(_CASES), help="Run only this.")
@click.option(
    "--soak",
    type=click.IntRange(0, 1440),
    default=0,
    metavar="MINUTES",
    help="Instead, watch the memory under load.",
)
@click.option(
    "--against",
    type=click.Path(exists=True, dir_okay=False, executable=True, path_type=Path),
    help="The `attribid` command of another version, with which the case `large` compares.",
)
def bench(
    as_json: bool, quick: bool, cases: tuple[str, ...], soak: int, against: Path | None
) -> None:
    """Measure this machine against plain baselines.

    Starts a throw-away stack on loopback, and takes a few minutes. Keep the machine otherwise idle.
    The case `open-lots` takes much longer, and runs only if it is named.
    """
    if against and (soak or (cases and "large" not in cases)):
        raise click.UsageError("Only the case `large` uses --against. Add --only large.")
    failures.interrupt_on_signals()
    from attribid_cli.bench.run import run_bench
    from attribid_cli.launcher import LaunchError

    with failures.reported(LaunchError):
        figures = run_bench(cases, quick, soak, partial(click.echo, err=True), against)
    if as_json:
        click.echo(json.dumps(figures, indent=2))
        return
    for name, value in _flat({k: v for k, v in figures.items() if k not in _TARGETS}):
        click.echo(f"{name:<56}{value}")
    click.echo()
    for name, (least, most) in _TARGETS.items():
        if (ratio := figures.get(name)) is not None:
            is_met = ratio >= least if least else ratio <= most
            target = f"at least {least}" if least else f"at most {most}"
            click.echo(f"{name:<26}{ratio:>7}   {target:<15}{'met' if is_met else 'MISSED'}")


def _flat(figures: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in figures.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value
