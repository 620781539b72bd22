"""Commands that each run one process, on the servers that the environment variables name."""

import logging
import os
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

import click

from attribid_cli import failures
from attribid_cli.loading import lasting_objects
from attribid_cli.logs import log_as_json
from attribid_store.settings import Settings, SettingsError

log = logging.getLogger(__name__)

_ENVIRONMENT = "Reads ATTRIBID_DATABASE_URL, ATTRIBID_REDIS_URL and ATTRIBID_SECRET_KEY."
_PORTS = {"rfq": 8000, "intake": 8001}


@contextmanager
def _starting(process: str) -> Iterator[Settings]:
    """Read the settings and set up logging. The block is for the process's imports."""
    settings = failures.settings()
    log_as_json(process)
    with lasting_objects():
        with failures.reported(SettingsError):
            _check_servers(settings, process)
        yield settings


def _check_servers(settings: Settings, process: str) -> None:
    """Refuse a server that can never work. One that is only down may start after this process."""
    from attribid_store.redis.checks import check_redis

    if process == "worker" and (file := os.environ.get("SSL_CERT_FILE")):
        # OpenSSL would ignore a bad file, and webhooks and mail would fail much later.
        try:
            ssl.create_default_context(cafile=file)
        except OSError:
            fix = "Name a readable file of PEM certificates, or unset it."
            raise SettingsError(f"SSL_CERT_FILE is not usable. {fix}") from None
    if failure := check_redis(settings.redis):
        log.warning("Redis does not answer yet: %s", failure)
    if process != "beat":
        from attribid_store.database.checks import check_database

        if failure := check_database(settings):
            log.warning("The database does not answer yet: %s", failure)


@click.command(epilog=_ENVIRONMENT)
@click.argument("service", type=click.Choice(list(_PORTS)))
@click.option("--host", default="127.0.0.1", help="The address to listen on.")
@click.option("--port", type=click.IntRange(1, 65535), help="By default 8000, or 8001 for intake.")
def serve(service: str, host: str, port: int | None) -> None:
    """Run the buyer's service (rfq) or the suppliers' (intake)."""
    with _starting(service) as settings:
        from attribid_web.server import serve

        app = import_module(f"attribid_{service}").create_app(settings)
    serve(app, host, port or _PORTS[service])


@click.command(epilog=_ENVIRONMENT)
@click.option("--concurrency", type=click.IntRange(1, 64), default=2, help="Child processes.")
@click.option(
    "--only",
    type=click.Choice(["rounds", "outbound", "plans"]),
    help="Only close rounds; only send webhooks and mail and sync the ERP; or only solve plans.",
)
def worker(concurrency: int, only: str | None) -> None:
    """Run a Celery worker, for rounds, webhooks, mail, the ERP and award plans."""
    with _starting("worker") as settings:
        from attribid_worker.app import run_worker
    raise SystemExit(run_worker(settings, concurrency, only))


@click.command(epilog=_ENVIRONMENT)
def beat() -> None:
    """Run Celery beat, which regularly tells the workers to check for deadlines."""
    with _starting("beat") as settings:
        from attribid_worker.beat import run_beat
    run_beat(settings)


@click.command(epilog="Reads ATTRIBID_DATABASE_URL and ATTRIBID_SECRET_KEY.")
def migrate() -> None:
    """Create the tables, or bring them up to date."""
    from attribid_store import setup
    from attribid_store.database.checks import require_both_drivers

    with failures.database() as store:
        require_both_drivers(store.settings)
        setup.migrate(store)
    click.echo("The database is up to date. `attribid keys create` makes a buyer's key.")
