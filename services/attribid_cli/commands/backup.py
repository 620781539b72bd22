"""`attribid backup` and `attribid restore`"""

import os
from pathlib import Path

import click
from click.core import ParameterSource

from attribid_cli import failures
from attribid_cli.commands.up import data_dir_option
from attribid_store.settings import Settings, SettingsError

_URL = "ATTRIBID_DATABASE_URL"
_WHERE = (
    f"Without --data-dir, a URL in --database-url or {_URL} means servers of your own, whose key "
    "is ATTRIBID_SECRET_KEY. With --data-dir the keys are the folder's, and as with `up` both "
    "variables are ignored."
)

_file_argument = click.argument("file", type=click.Path(path_type=Path, readable=False))
_url_option = click.option(
    "--database-url",
    metavar="URL",
    help=f"Use this PostgreSQL, not the embedded one. Keep its password in PGPASSWORD or {_URL}.",
)


@click.command(epilog=_WHERE)
@_file_argument
@data_dir_option
@_url_option
def backup(file: Path, data_dir: Path, database_url: str | None) -> None:
    """Save the database and its keys in one new file, whether Attribid is running or not.

    The file is not encrypted: whoever reads it has every bid, value and key.
    """
    from attribid_cli.backups.actions import back_up_folder, back_up_server
    from attribid_cli.backups.zip_files import BackupError
    from attribid_cli.launcher import LaunchError

    failures.interrupt_on_signals()
    with failures.reported(BackupError, LaunchError, SettingsError):
        if server := _own_server(database_url):
            back_up_server(file, server.database_url, server.secret_key)
            keys = " and ATTRIBID_SECRET_KEY" if server.secret_key else ""
            click.echo(f"Saved the database at the URL{keys} in {file}. Keep it secret.")
        else:
            back_up_folder(file, data_dir, database_url)
            click.echo(f"Saved the database and the keys of {data_dir} in {file}. Keep it secret.")


@click.command(epilog=_WHERE)
@_file_argument
@data_dir_option
@_url_option
def restore(file: Path, data_dir: Path, database_url: str | None) -> None:
    """Put a backup into a new data folder, or into an empty database.

    A backup holds SQL that the database will run, so restore only files that you trust.
    """
    from attribid_cli.backups.actions import restore_folder, restore_server
    from attribid_cli.backups.zip_files import BackupError
    from attribid_cli.launcher import LaunchError

    failures.interrupt_on_signals()
    with failures.reported(BackupError, LaunchError, SettingsError):
        if server := _own_server(database_url):
            restore_server(file, server.database_url, server.secret_key)
            click.echo("Restored the database. Run `attribid migrate`, then start the processes.")
        else:
            restore_folder(file, data_dir, database_url)
            same_url = ", with the same --database-url," if database_url else ""
            click.echo(
                f"Restored. `attribid up --data-dir {data_dir}`{same_url} goes on from here."
            )


def _own_server(database_url: str | None) -> Settings | None:
    """The settings for servers of the user's own, or None if the command is about a data folder."""
    url = database_url or os.environ.get(_URL)
    source = click.get_current_context().get_parameter_source("data_dir")
    if not url or source is not ParameterSource.DEFAULT:
        return None
    return Settings(url, secret_key=os.environ.get("ATTRIBID_SECRET_KEY", ""))
