"""`attribid analyse` and `experiment`. Only these load numpy, scipy and matplotlib."""

import os
import tempfile
from pathlib import Path

import click

from attribid_cli import failures
from attribid_cli.commands.auctions import json_option, read


@click.command()
@click.argument("scenario", default="paper-car")
@json_option
def analyse(scenario: str, as_json: bool) -> None:
    """Show what theory says about a scenario.

    The efficient outcome, the VCG price, equilibrium prices, and how near the auction comes to
    them. SCENARIO is a file, or a name from `attribid scenarios`; by default, the paper's car.
    For clock lots, use `attribid simulate`.
    """
    chosen = read(scenario)
    from attribid_lab.analysis import analyse

    with failures.refusals_of(scenario):
        analysis = analyse(chosen)
    if as_json:
        click.echo(analysis.model_dump_json(ensure_ascii=True))
    else:
        from attribid_cli.reports.research import print_analysis

        print_analysis(analysis)


@click.command()
@click.option("--quick", is_flag=True, help="A few lots only, to see that it runs.")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="attribid-experiment",
    metavar="DIR",
    help="Where the plots and CSV files go.",
)
@click.option(
    "--seed", type=click.IntRange(min=0), default=0, help="Another seed gives other lots."
)
@click.option(
    "--processes",
    type=click.IntRange(1, 256),
    help="By default one for each core, up to 8. The results do not depend on it.",
)
def experiment(quick: bool, out: Path, seed: int, processes: int | None) -> None:
    """Repeat the paper's experiments, and compare the auction formats.

    Takes a few minutes, and uses several cores.
    """
    try:
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
    except OSError as error:
        message = f"Cannot write to {out}: {error.strerror}. Give another folder with --out."
        raise click.ClickException(message) from None
    # The matrices are tiny: numpy's own threads would only compete with the trials for cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    failures.interrupt_on_signals()
    from attribid_cli.reports.research import print_results, progress_bar
    from attribid_lab.experiments import FULL, QUICK, run_experiment
    from attribid_lab.experiments.plots import save

    processes = processes or min(8, len(os.sched_getaffinity(0)))
    with progress_bar() as progress:
        plan = QUICK if quick else FULL
        results = run_experiment(plan, seed=seed, processes=processes, progress=progress)
    with failures.reported(OSError):
        save(results, out)
    print_results(results)
    if quick:
        click.echo("A quick run has too few lots to draw conclusions from.")
    click.echo(f"The plots and CSV files are in {out}.")
