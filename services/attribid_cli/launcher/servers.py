"""The embedded PostgreSQL and Redis, for users who do not run their own."""

from pathlib import Path

from attribid_cli.launcher.binaries import postgres_bin_dir
from attribid_cli.launcher.errors import LaunchError
from attribid_cli.launcher.folder import DataFolder
from attribid_cli.launcher.postgres import Postgres
from attribid_cli.launcher.supervisor import Supervisor
from attribid_cli.launcher.valkey import Valkey, ping_failure


class EmbeddedServers:
    """Runs the supervisor's children "postgres" and "redis", which stop when it stops.

    If a server's URL is given, that server runs elsewhere, and is not started here.
    """

    def __init__(
        self,
        folder: DataFolder,
        supervisor: Supervisor,
        *,
        database_url: str | None = None,
        redis_url: str | None = None,
    ) -> None:
        self._servers: list[Postgres | Valkey] = []
        self._outside_redis_url = redis_url
        self.redis_url = redis_url or self._embed(Valkey(folder, supervisor))
        self.database_url = database_url or self._embed(Postgres(folder, supervisor))

    @property
    def bin_dir(self) -> Path:
        """Where pg_dump, pg_restore, pgbench and psql are."""
        return postgres_bin_dir()

    def start(self) -> None:
        """Start the servers side by side, and return when they accept connections."""
        if self._outside_redis_url and (failure := ping_failure(self._outside_redis_url)):
            raise LaunchError(
                f"Cannot use Redis: {failure.rstrip('.')}. "
                "Check its URL, or leave that out to use the embedded server."
            )
        for server in self._servers:
            server.launch()
        self.wait_ready()

    def wait_ready(self) -> None:
        """Wait until the servers accept connections, for example after one was killed."""
        for server in self._servers:
            server.wait_ready()

    def _embed(self, server: Postgres | Valkey) -> str:
        self._servers.append(server)
        return server.url
