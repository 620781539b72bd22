"""The embedded Redis, which is a Valkey server."""

from attribid_cli.launcher.binaries import server_env, valkey_server
from attribid_cli.launcher.child import Child
from attribid_cli.launcher.folder import DataFolder
from attribid_cli.launcher.ports import LOOPBACK, free_port
from attribid_cli.launcher.supervisor import Supervisor
from attribid_store.redis.checks import check_redis
from attribid_store.settings import Settings, SettingsError

NAME = "redis"


class Valkey:
    """Listens on a loopback port, with a password. It saves nothing: all data is in PostgreSQL."""

    def __init__(self, folder: DataFolder, supervisor: Supervisor) -> None:
        self._folder = folder
        self._supervisor = supervisor
        self.port = free_port()

    @property
    def url(self) -> str:
        return f"redis://:{self._folder.secrets.redis_password}@{LOOPBACK}:{self.port}/0"

    def launch(self) -> None:
        """Start the server without waiting for it."""
        settings = [
            f"bind {LOOPBACK}",
            f"port {self.port}",
            f"requirepass {self._folder.secrets.redis_password}",
            'save ""',
            "appendonly no",
            "dbfilename valkey-unused.rdb",  # It would load any dump.rdb, even with saving off.
        ]
        config = self._folder.write_private("valkey.conf", "\n".join(settings) + "\n")
        # Pass the configuration on standard input. Valkey treats a file's path as a glob pattern. A
        # path with "[" then matches nothing, and Valkey starts on every interface without a
        # password.
        argv = [str(valkey_server()), "-"]
        self._supervisor.start(
            Child(NAME, argv, env=server_env(), cwd=self._folder.path, stdin=config)
        )

    def wait_ready(self) -> None:
        self._supervisor.wait_until(NAME, lambda: ping_failure(self.url) is None)


def ping_failure(url: str) -> str | None:
    """Why the Redis at `url` cannot be used, or None if it can."""
    try:
        return check_redis(Settings("", redis_url=url).redis)
    except SettingsError as error:
        return str(error)
