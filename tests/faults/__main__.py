"""The long run: `python -m tests.faults --faults 300 --seed 1`."""

import json
import logging
import shutil
import tempfile
import time
from functools import partial
from pathlib import Path

import click

from attribid_cli import failures
from tests.faults import planted
from tests.faults.cluster import running_cluster
from tests.faults.disk import IS_CI
from tests.faults.faults import FAULTS, impossible_faults
from tests.faults.harness import run_faults

#: The share of the black holes that outlast the services' time-outs.
_LONG_SHARE = 0.15


@click.command(context_settings={"show_default": True})
@click.option("--faults", type=click.IntRange(len(FAULTS)), default=300, help="How many, at least.")
@click.option("--seed", type=int, default=1, help="Fixes the RFQs and the order of the faults.")
@click.option("--plant", type=click.Choice(planted.BUGS), help="A bug that the run should find.")
def main(faults, seed, plant):
    """Break Attribid's processes, disk and network while bots bid, then audit every auction."""
    failures.interrupt_on_signals()
    logging.getLogger("attribid_client").setLevel(logging.ERROR)
    announce = partial(click.echo, err=True)
    folder, started = Path(tempfile.mkdtemp(prefix="attribid-faults-")), time.monotonic()
    announce(f"The logs and the journals go to {folder}, and stay there unless the run passes.")
    env = planted.plant_in_source(plant, folder / "planted")
    with running_cluster(folder / "data", env) as cluster:
        for kind, lacking in impossible_faults(cluster).items():
            if IS_CI:
                raise click.ClickException(f"The fault {kind!r} needs {lacking}.")
            click.echo(f"SKIPPED {kind}: it needs {lacking}")
        with planted.planted_in_database(plant, cluster):
            run = run_faults(cluster, seed, faults, announce, long_share=_LONG_SHARE)
    found = {check.replace("_", " "): len(each) for check, each in run.findings.items()}
    times = {"seconds": round(time.monotonic() - started)}
    for name, figure in [("seed", seed), *run.figures.items(), *found.items(), *times.items()]:
        click.echo(f"{name:<56}{figure:>8}")
    for check, problems in run.problems.items():
        for each in problems:
            announce(f"{check}: {each}")
    if run.problems:
        for record in run.records:
            lines = "".join(f"{json.dumps(entry)}\n" for entry in record.journal)
            (folder / f"{record.tender.id}.jsonl").write_text(lines)
        raise SystemExit(1)
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
