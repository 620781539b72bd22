"""`attribid up`"""

import contextlib
import signal
from collections.abc import Mapping
from pathlib import Path

import click

from attribid_cli import failures

data_dir_option = click.option(
    "--data-dir",
    type=click.Path(path_type=Path),
    default="attribid-data",
    help="Where the database, the keys and the logs are kept.",
)


@click.command()
@data_dir_option
@click.option(
    "--port",
    type=click.IntRange(1, 65534),
    default=8000,
    help="The RFQ service's port. Intake takes the next.",
)
@click.option("--host", default="127.0.0.1", help="The address that both services listen on.")
@click.option("--database-url", metavar="URL", help="Use this PostgreSQL, not the embedded one.")
@click.option("--redis-url", metavar="URL", help="Use this Redis, not the embedded one.")
def up(
    data_dir: Path, port: int, host: str, database_url: str | None, redis_url: str | None
) -> None:
    """Run everything on this machine, until Ctrl-C.

    Starts PostgreSQL, Valkey, both services, a worker and beat, and restarts any that dies. Once
    they are ready, it prints a link that signs in to the buyer's console, and connection.json in
    the data folder holds the URLs and the buyer's key.
    """
    failures.interrupt_on_signals()
    with contextlib.suppress(KeyboardInterrupt):
        from attribid_cli.launcher import LaunchError, LocalStack

        stack = LocalStack(
            data_dir,
            host=host,
            port=port,
            database_url=database_url,
            redis_url=redis_url,
            on_event=lambda event: click.echo(event, err=True),
        )
        with failures.reported(LaunchError), stack:
            link = stack.rfq_url + _sign_in_path(stack.env, stack.buyer_key)
            click.echo("Attribid is running. Ctrl-C stops it.")
            click.echo(f"  Sign in:        {link}")
            click.echo("                  (works once, within an hour; after that, use the key)")
            click.echo(f"  For the buyer:  {stack.rfq_url}")
            click.echo(f"  For suppliers:  {stack.intake_url}")
            click.echo(f"  The buyer's key is in {data_dir / 'connection.json'}")
            click.echo(f"  Logs are in {data_dir / 'logs'}")
            if not stack.env.get("ATTRIBID_SMTP_URL"):
                mail = data_dir / stack.env.get("ATTRIBID_MAIL_DIR", "mail")
                click.echo(f"  Mail is written to {mail}, and not sent: set ATTRIBID_SMTP_URL")
            while True:
                signal.pause()
    click.echo("Stopped. The next start goes on from here.", err=True)


def _sign_in_path(env: Mapping[str, str], key: str) -> str:
    from sqlmodel import select

    from attribid_store.access import keys, sessions
    from attribid_store.database.tables import KeyRow
    from attribid_store.settings import Settings
    from attribid_store.unit_of_work import Store

    with contextlib.closing(Store(Settings.from_env(env))) as store, store.work() as work:
        key_id = work.session.exec(select(KeyRow.id).where(KeyRow.digest == keys.digest(key))).one()
        return sessions.sign_in_link(work, key_id)
