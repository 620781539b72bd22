"""`attribid keys`, which creates the first key on servers of your own."""

import click

from attribid_cli import failures


@click.group()
def keys() -> None:
    """Make keys for the buyer's side."""


@keys.command(epilog="Reads ATTRIBID_DATABASE_URL.")
@click.option("--name", default="admin", help="Who or what will use the key.")
@click.option(
    "--role",
    type=click.Choice(["admin", "buyer", "approver", "auditor", "monitor"]),
    default="admin",
)
def create(name: str, role: str) -> None:
    """Print a new key. It cannot be shown again.

    This is for servers of your own. After `attribid up`, use Keys in the console, or POST /v1/keys.
    """
    from attribid_schemas import KeyRequest
    from attribid_schemas.reading import validate
    from attribid_store.access.keys import issue

    with failures.refusals_of("the new key"):
        validate(KeyRequest, {"name": name, "role": role})
    with failures.database() as store, store.work() as work:
        _, key = issue(work, name, role)
    click.echo(key)
