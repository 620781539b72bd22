"""`attribid demo`, `simulate` and `scenarios`."""

import contextlib
from typing import TYPE_CHECKING

import click

from attribid_cli import failures

if TYPE_CHECKING:
    from attribid_schemas.scenarios import Report, Scenario

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON document, and nothing else."
)
_all_rounds_option = click.option("--all-rounds", is_flag=True, help="Shorten no table.")


@click.command()
@click.argument("scenario", default="paper-car")
@json_option
@_all_rounds_option
@click.option(
    "--proxy",
    "proxied",
    multiple=True,
    metavar="ID",
    help="This supplier, or `all`, bids by proxy.",
)
@click.option("--web", is_flag=True, help="Play one supplier in a browser, until Ctrl-C.")
def demo(
    scenario: str, as_json: bool, all_rounds: bool, proxied: tuple[str, ...], web: bool
) -> None:
    """Run an auction through the real services.

    Starts a throw-away stack and one HTTP bot for each supplier. SCENARIO is a file, or a name
    from `attribid scenarios`; by default, the paper's car.
    """
    if web and (as_json or all_rounds):
        raise click.UsageError("--web prints no report; leave out --json and --all-rounds.")
    failures.interrupt_on_signals()
    chosen = read(scenario)
    known = [supplier.id for supplier in chosen.suppliers]
    if strangers := set(proxied) - {*known, "all"}:
        raise click.ClickException(
            f"No supplier is called {min(strangers)}. Use: {', '.join(known)}."
        )
    if web and not known:
        raise click.ClickException("This scenario has no supplier for you to play; add one.")
    from attribid_cli.demos.bots import run_demo
    from attribid_cli.launcher import LaunchError
    from attribid_client import ApiError

    by_proxy = known if "all" in proxied else proxied
    if web:
        from attribid_cli.demos.browser import run_web_demo

        with contextlib.suppress(KeyboardInterrupt), failures.reported(LaunchError, ApiError):
            run_web_demo(chosen, by_proxy)
        click.echo("Stopped, and nothing is kept.", err=True)
        return
    with failures.reported(LaunchError, ApiError):
        report = run_demo(chosen, by_proxy)
    _show(chosen, report, as_json, all_rounds)


@click.command()
@click.argument("scenario", default="paper-car")
@json_option
@_all_rounds_option
def simulate(scenario: str, as_json: bool, all_rounds: bool) -> None:
    """Run an auction on the engine alone.

    The rounds are those that `attribid demo` would give. SCENARIO is a file, or a name from
    `attribid scenarios`; by default, the paper's car.
    """
    from attribid_lab import simulate

    chosen = read(scenario)
    _show(chosen, simulate(chosen), as_json, all_rounds)


@click.command()
@click.argument("name", required=False)
def scenarios(name: str | None) -> None:
    """List the built-in scenarios, or print one to start your own from."""
    from attribid_lab.scenarios import shipped

    if name is None:
        for each, path in shipped().items():
            click.echo(f"{each:<14}{read(str(path)).rfq.title}")
    elif name in shipped():
        click.echo(shipped()[name].read_text(encoding="utf-8"), nl=False)
    else:
        raise click.ClickException(f"No such scenario. Choose from: {', '.join(shipped())}.")


def read(scenario: str) -> "Scenario":
    """The scenario, or an exit that says what is wrong with it."""
    from attribid_lab import read_scenario

    with failures.refusals_of(scenario):
        return read_scenario(scenario)


def _show(scenario: "Scenario", report: "Report", as_json: bool, all_rounds: bool) -> None:
    if as_json:
        click.echo(report.model_dump_json(ensure_ascii=True))
    else:
        from attribid_cli.reports.auctions import print_report

        print_report(report, scenario.rfq.lots, all_rounds=all_rounds)
