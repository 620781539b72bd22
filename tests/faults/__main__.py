"""The long run: `python -m tests.faults --faults 200 --seed 1`."""

import logging
import shutil
import tempfile
import time
from functools import partial
from pathlib import Path

import click

from attribid_cli import failures
from tests.faults.cluster import running_cluster
from tests.faults.harness import run_faults


@click.command(context_settings={"show_default": True})
@click.option("--faults", type=click.IntRange(1), default=200, help="How many.")
@click.option("--seed", type=int, default=1, help="Fixes the RFQs and the faults.")
def main(faults, seed):
    """Kill, freeze and empty Attribid's processes while bots bid, then audit every auction."""
    failures.interrupt_on_signals()
    logging.getLogger("attribid_client").setLevel(logging.ERROR)
    announce = partial(click.echo, err=True)
    folder, started = Path(tempfile.mkdtemp(prefix="attribid-faults-")), time.monotonic()
    announce(f"The data and the logs are in {folder}, and stay there unless the run passes.")
    with running_cluster(folder) as cluster:
        run = run_faults(cluster, seed, faults, announce)
    seconds = round(time.monotonic() - started)
    for name, figure in {"seed": seed, **run.figures(), "seconds": seconds}.items():
        click.echo(f"{name:<32}{figure:>8}")
    for check, found in run.problems.items():
        for each in found:
            announce(f"{check}: {each}")
    if run.problems:
        raise SystemExit(1)
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
