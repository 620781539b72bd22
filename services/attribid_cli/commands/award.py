"""`attribid award`"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from attribid_cli import failures

_FILE = click.Path(dir_okay=False, path_type=Path)
_Command = Callable[..., Any]
# These repeat ``attribid_schemas.limits``, since importing that would slow every command's start.
_COUNT = click.IntRange(1, 200)
_SECONDS = click.IntRange(1, 600)
_ROW = click.IntRange(1, 5_000_000)


def _repeated(name: str, metavar: str, explanation: str) -> Callable[[_Command], _Command]:
    return click.option(name, multiple=True, metavar=metavar, help=f"{explanation} Repeatable.")


@click.command()
@click.argument("file", type=_FILE)
@click.option("--max-winners", type=_COUNT, metavar="N", help="Use at most this many suppliers.")
@click.option("--min-winners", type=_COUNT, metavar="N", help="Use at least this many suppliers.")
@click.option("--max-share", metavar="40%", help="The most of the spend for any one supplier.")
@_repeated("--give", "NAME=LOT,LOT", "Give these lots to this supplier.")
@_repeated("--exclude", "NAME[=LOT,LOT]", "Give this supplier nothing, or none of these lots.")
@_repeated("--allowance", "NAME=5%", "Rank its prices as 5% higher; -5% is in its favour.")
@_repeated("--fixed-cost", "NAME=AMOUNT", "What using this supplier at all costs you.")
@click.option("--split", is_flag=True, help="Let several suppliers share a lot.")
@click.option("--partial", is_flag=True, help="Let the rules leave lots uncovered.")
@_repeated("--rate", "USD=0.92", "What one unit of another currency is worth.")
@click.option(
    "--seconds",
    type=_SECONDS,
    help="How long to search. By default, a minute.",
)
@click.option("--json", "as_json", is_flag=True, help="Print only the plan, as JSON.")
@click.option("--xlsx", type=_FILE, help="Also write the plan as a workbook.")
@click.option("--write-tender", type=_FILE, help="Also write the tender as JSON, to edit.")
@click.option("--overwrite", is_flag=True, help="Replace those files if they exist.")
@click.option("--currency", metavar="CODE", help="Sheets: the currency to compare prices in.")
@_repeated("--supplier-currency", "NAME=CODE", "Sheets: the currency of a supplier's prices.")
@_repeated("--column", "F=ROLE", "Sheets: correct a column, as in F=ignore or F=price:Acme.")
@click.option(
    "--amounts",
    type=click.Choice(["prices", "totals"]),
    help="Sheets: whether a column under only a name holds unit prices or line totals.",
)
@click.option("--zero", type=click.Choice(["free", "no-bid"]), help="Sheets: what a 0 means.")
@click.option("--worksheet", metavar="NAME", help="Sheets: the worksheet to read.")
@click.option(
    "--header-row",
    type=_ROW,
    metavar="N",
    help="Sheets: the row of the headers.",
)
@click.option("--skip-rows", metavar="7,12", help="Sheets: rows to leave out.")
@click.option("--read-hidden-rows", is_flag=True, help="Sheets: read hidden rows too.")
@click.option(
    "--decimal-mark", type=click.Choice(["point", "comma"]), help="Sheets: how to read 1,234."
)
def award(
    file: Path,
    seconds: int | None,
    as_json: bool,
    xlsx: Path | None,
    write_tender: Path | None,
    overwrite: bool,
    **options: Any,
) -> None:
    """Find the cheapest award of a tender under your rules. Needs no servers.

    FILE is a bid comparison (CSV, xlsx, xls or ods), with the lines down the sheet and the
    suppliers across it, or a tender in JSON. Ctrl-C shows the best plan so far. Exits with 1 if the
    rules conflict.

    \b
    attribid award bids.xlsx --max-winners 2 --xlsx plan.xlsx
    """
    from attribid_awards.solver import DEFAULT_SECONDS, NoPlanFound, prepare_process
    from attribid_cli.awards import advice, files
    from attribid_cli.awards.options import Options
    from attribid_cli.awards.searching import Searches
    from attribid_cli.reports import plans

    prepare_process()
    given = Options(**options)
    files.require_writable(file, [xlsx, write_tender], overwrite=overwrite)
    tender, comparison = files.read_tender(file, given)
    names_currency = comparison is None or comparison.names_currency
    if comparison:
        plans.print_reading(comparison)
    tender = given.applied_to(tender)
    if write_tender:
        files.write_tender(write_tender, tender, names_currency=names_currency)
    with failures.reported(NoPlanFound), Searches(seconds or DEFAULT_SECONDS) as searches:
        plan = searches.best(tender)
        hints = advice.ways_out(tender, plan, searches) if plan.status == "infeasible" else []
        is_compared = tender.rules and plan.status != "infeasible" and (xlsx or not as_json)
        free = searches.without_rules(tender) if is_compared else None
    if as_json:
        click.echo(plan.model_dump_json(indent=2, ensure_ascii=True))
    if plan.status == "infeasible":
        raise click.ClickException(advice.conflict_text(plan, hints))
    if not as_json:
        plans.print_plan(tender, plan, free, names_currency=names_currency)
    if xlsx:
        files.write_workbook(xlsx, tender, plan, free, names_currency=names_currency)
    searches.exit_if_one_still_runs()
