"""`attribid bot`"""

import contextlib
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING

import click

from attribid_cli import failures

if TYPE_CHECKING:
    from attribid_schemas.scenarios import CostFile


@click.command()
@click.option(
    "--costs",
    type=click.Path(path_type=Path),
    required=True,
    help="Your costs: a CSV or xlsx sheet with the columns lot, attribute, level and cost, or JSON "
    'as {"costs": {LOT: {ATTRIBUTE: {LEVEL: "12.50"}}}}.',
)
@click.option(
    "--url",
    envvar="ATTRIBID_INTAKE_URL",
    show_envvar=True,
    default="http://127.0.0.1:8001",
    help="The intake service.",
)
@click.option(
    "--key",
    envvar="ATTRIBID_API_KEY",
    show_envvar=True,
    required=True,
    help="Your supplier key. Prefer the variable: other users can see a command line.",
)
@click.option("--rfq", "rfqs", multiple=True, metavar="ID", help="Play only this RFQ, then stop.")
@click.option("--once", is_flag=True, help="Stop when the RFQs that it has found have ended.")
@click.option(
    "--receipts",
    type=click.File("a", encoding="utf-8", lazy=False),
    help="Add each signed receipt to this file, for `attribid verify --receipt`.",
)
def bot(
    costs: Path, url: str, key: str, rfqs: tuple[str, ...], once: bool, receipts: IO[str] | None
) -> None:
    """Bid for one supplier from its cost file.

    The bot joins every RFQ that has a lot named in the file. It follows the asks for as long as
    that pays, and never bids at a loss. The file stays on this machine, but a sealed round asks for
    the costs, and a clock lot for a last price. If the server restarts, the bot waits for it.
    """
    from attribid_client import ApiError, CostBidder, run_bot
    from attribid_schemas import LotView, RfqView, Signed

    skipped: set[str] = set()

    def keep(evidence: Signed) -> None:
        if receipts:
            click.echo(evidence.model_dump_json(), receipts)

    def screen(rfq: RfqView, lots: Sequence[LotView]) -> bool:
        joins = bidder.screen(rfq, lots)
        if not joins:
            skipped.add(rfq.id)
        if rfqs and skipped >= set(rfqs):
            names = ", ".join(rfqs)
            raise click.ClickException(f"Staying out of {names}: {costs} has no costs for any lot.")
        return joins

    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%H:%M:%S")
    logging.getLogger("attribid_client").setLevel(logging.INFO)
    with (
        contextlib.suppress(KeyboardInterrupt),
        failures.refusals_of(costs),
        failures.reported(ApiError, ValueError),
    ):
        bidder = CostBidder(_read_costs(costs))
        run_bot(url, key, bidder, screen=screen, keep=keep, rfqs=rfqs, once=once)


def _read_costs(path: Path) -> "CostFile":
    """Read the costs from JSON or a sheet. The file is read only once, because it may be a pipe."""
    from attribid_client.costs import costs_in
    from attribid_schemas.reading import load_json, read_file

    data = read_file(path)
    first = data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1]
    if first not in (b"{", b"[") and path.suffix.lower() != ".json":
        from attribid_formats.sheets import read_cost_sheet

        return read_cost_sheet(data)
    return costs_in(load_json(data))
