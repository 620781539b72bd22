"""`attribid verify`"""

from pathlib import Path
from typing import IO, Any

import click

from attribid_cli import failures
from attribid_cli.loading import lasting_objects


@click.command()
@click.argument("journal", type=click.File("rb"))
@click.option(
    "--receipt",
    "receipts",
    multiple=True,
    metavar="FILE",
    help="Also prove that this signed receipt or view, or list of them, agrees with the journal.",
)
@click.option("--key", metavar="ID", help="Require the journal to descend from this signing key.")
def verify(journal: IO[bytes], receipts: tuple[str, ...], key: str | None) -> None:
    """Check an exported journal, a supplier's copy of one, or an RFQ's archive, offline.

    Checks the hash chains, the signatures and the buyer's commitments, and replays every round.
    Exits with 0 after telling who did what, or with 1 after naming the first difference.
    """
    with lasting_objects():
        from attribid_cli.reports.archives import verify_file
        from attribid_cli.verdicts import lines_of
        from attribid_formats.journal import Difference
        from attribid_formats.journal.sentences import printable

    evidence = [each for source in receipts for each in _evidence(source)]
    try:
        verdict = verify_file(journal, evidence, key)
    except Difference as difference:
        raise click.ClickException(printable(f"Not verified: {difference}")) from None
    for line in lines_of(verdict, is_key_known=bool(key or evidence)):
        click.echo(line)


def _evidence(source: str) -> list[dict[str, Any]]:
    """Read receipts from a file, or from the argument itself.

    It may hold one JSON document, a list or a page of them, or one on each line.
    """
    from attribid_formats.journal import read_lines
    from attribid_schemas.problems import Refusal
    from attribid_schemas.reading import load_json

    lines, name = [source], "--receipt"
    if not source.lstrip().startswith("{"):
        with failures.reported(OSError), Path(source).open("rb") as file:
            lines, name = [line for line in read_lines(file) if line.strip()], source
    encoded = [line.encode(errors="surrogateescape") for line in lines]
    with failures.refusals_of(name):
        try:
            found = load_json(b"".join(encoded))
        except Refusal:
            found = [load_json(line) for line in encoded]
    if isinstance(found, dict):
        found = found.get("items", [found])
    if not (found and isinstance(found, list)) or any(
        not isinstance(each, dict) or "signature" not in each for each in found
    ):
        raise click.ClickException(f"{name}: not a receipt; save the whole answer to your bid.")
    return found
