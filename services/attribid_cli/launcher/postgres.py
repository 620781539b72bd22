"""The embedded PostgreSQL server."""

import re
import secrets
import shutil
import signal
import subprocess
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
import psycopg

from attribid_cli.launcher.binaries import postgres_bin_dir, server_env
from attribid_cli.launcher.child import Child
from attribid_cli.launcher.errors import LaunchError
from attribid_cli.launcher.folder import SECRETS_FILE, DataFolder, Secrets
from attribid_cli.launcher.ports import LOOPBACK, free_port
from attribid_cli.launcher.supervisor import Supervisor
from attribid_cli.launcher.unprivileged import (
    hand_over,
    name_for_cwd,
    reachable_bin_dir,
    server_account,
)

NAME = "postgres"
USER = DATABASE = "attribid"
CLUSTER_FOLDER = "postgres"
_PID_FILE = "postmaster.pid"

_SETTINGS = {
    "listen_addresses": LOOPBACK,
    "unix_socket_directories": "",
    "max_connections": "200",
    "shared_buffers": "128MB",
    "max_wal_size": "512MB",
    "fsync": "on",
    "log_checkpoints": "off",
}


def running_url(folder: DataFolder) -> str | None:
    """The URL of the server that another launcher runs on this folder, if one is up."""
    try:
        # The fourth line of PostgreSQL's own lock file is its port.
        port = int((folder.path / CLUSTER_FOLDER / _PID_FILE).read_bytes().split(b"\n")[3])
    except (OSError, IndexError, ValueError):
        return None
    found = folder.read_secrets()
    return _url(found, port) if found else None


def _url(known: Secrets, port: int) -> str:
    return f"postgresql://{USER}:{known.database_password}@{LOOPBACK}:{port}/{DATABASE}"


class Postgres:
    """A cluster in `postgres/` of the data folder, on a loopback port, behind a password."""

    def __init__(self, folder: DataFolder, supervisor: Supervisor) -> None:
        self._folder = folder
        self._supervisor = supervisor
        self._account = server_account()
        self.bin_dir = postgres_bin_dir()
        self.data_dir = folder.path / CLUSTER_FOLDER
        self.port = free_port()

    @property
    def url(self) -> str:
        return _url(self._folder.secrets, self.port)

    def launch(self) -> None:
        """Create the cluster if there is none, and start the server without waiting for it."""
        try:
            bin_dir = reachable_bin_dir(
                self.bin_dir, self._account, self._supervisor.remove_at_exit
            )
            if self.data_dir.exists():
                self._require_same_major_version()
            else:
                self._create_cluster(bin_dir)
            hand_over(self.data_dir, self._account)
        except OSError as error:
            raise LaunchError(
                f"Cannot set up PostgreSQL in {self.data_dir}: {error}. "
                "Check the owner of the folder and the room on its disk."
            ) from error
        self._supervisor.start(self._server(bin_dir))

    def wait_ready(self) -> None:
        """Return once the server accepts connections and has the database."""
        self._supervisor.wait_until(NAME, self._try_to_provide_database)

    def _server(self, bin_dir: Path) -> Child:
        # Every backend leaves the process group. A busy one outlives a killed postmaster, and stops
        # the next one from starting. We find them by the cluster name in their titles.
        cluster = f"attribid-{secrets.token_hex(6)}"
        settings = {**_SETTINGS, "port": str(self.port), "cluster_name": cluster}
        return Child(
            NAME,
            [
                str(bin_dir / "postgres"),
                *("-D", str(name_for_cwd(self.data_dir, self._account))),
                *(f"--{name}={value}" for name, value in settings.items()),
            ],
            env=server_env(),
            cwd=self.data_dir,
            account=self._account,
            stop_signal=signal.SIGINT,  # On SIGTERM it waits for its clients to leave.
            stop_seconds=30,
            title_prefix=f"postgres: {cluster}:",
            before_start=self._remove_stale_pid_file,
        )

    def _create_cluster(self, bin_dir: Path) -> None:
        """Build it in another folder and rename it, so that `postgres/` is complete or absent."""
        staging = self._folder.path / "postgres.unfinished"
        if staging.exists():
            shutil.rmtree(staging)
        staging.mkdir(mode=0o700)
        cluster = staging / "cluster"
        cluster.mkdir(mode=0o700)
        password_file = staging / "password"
        password_file.touch(mode=0o600)
        password_file.write_text(self._folder.secrets.database_password)
        hand_over(staging, self._account)
        argv = [
            str(bin_dir / "initdb"),
            f"--pgdata={name_for_cwd(cluster, self._account)}",
            f"--username={USER}",
            "--pwfile=/dev/stdin",  # The account can reach only the cluster, which must be empty.
            "--auth=scram-sha-256",
            "--encoding=UTF8",
            "--locale=C",
            "--no-instructions",
        ]
        self._supervisor.run_once(
            Child(
                "initdb",
                argv,
                env=server_env(),
                cwd=cluster,
                stdin=password_file,
                account=self._account,
                # This signal does nothing, so initdb finishes. If interrupted, it leaks shared
                # memory.
                stop_signal=signal.SIGCONT,
            )
        )
        cluster.rename(self.data_dir)
        self._folder.sync()
        shutil.rmtree(staging)

    def _require_same_major_version(self) -> None:
        try:
            theirs = (self.data_dir / "PG_VERSION").read_text(errors="replace").strip()
        except (FileNotFoundError, NotADirectoryError):
            raise LaunchError(
                f"{self.data_dir} is not a PostgreSQL cluster. "
                "Move it away, or choose another data folder."
            ) from None
        ours = self._major_version()
        if theirs != ours:
            raise LaunchError(
                f"{self.data_dir} was written by PostgreSQL {theirs}, and this Attribid has "
                f"PostgreSQL {ours}. Export it with pg_dump from the Attribid that wrote it and "
                "restore it into a new data folder, or go on with that Attribid."
            )

    def _major_version(self) -> str:
        argv = [str(self.bin_dir / "postgres"), "--version"]
        answer = subprocess.run(argv, env=server_env(), capture_output=True, text=True)
        match = re.search(r"\(PostgreSQL\) (\d+)", answer.stdout)
        if match is None:
            raise LaunchError(
                f"The embedded PostgreSQL does not run here: {answer.stderr.strip()}. "
                "Give the URL of a PostgreSQL server of your own."
            )
        return match[1]

    def _remove_stale_pid_file(self) -> None:
        """Remove the file if its server has ended.

        PostgreSQL would mistake any process with that pid, even a zombie, for a running server.
        """
        pid_file = self.data_dir / _PID_FILE
        with suppress(FileNotFoundError):
            pid = pid_file.read_bytes().partition(b"\n")[0]
            if not (pid.isdigit() and self._may_be_serving(int(pid))):
                pid_file.unlink()

    def _may_be_serving(self, pid: int) -> bool:
        try:
            process = psutil.Process(pid)
            return process.name() == "postgres" and self.data_dir.samefile(process.cwd())
        except (psutil.NoSuchProcess, FileNotFoundError):
            return False
        except (psutil.AccessDenied, PermissionError):
            return True

    def _try_to_provide_database(self) -> bool:
        try:
            with self._connect() as connection:
                query = "SELECT 1 FROM pg_database WHERE datname = %s"
                if connection.execute(query, [DATABASE]).fetchone() is None:
                    connection.execute(f"CREATE DATABASE {DATABASE}")
        except psycopg.OperationalError as error:
            if "password authentication failed" in str(error):
                raise LaunchError(
                    f"The database in {self.data_dir} does not take the password in "
                    f"{SECRETS_FILE}. Restore that file from a backup, or choose another "
                    "data folder."
                ) from None
            return False
        return True

    def _connect(self) -> psycopg.Connection[Any]:
        return psycopg.connect(
            self.url, dbname="postgres", sslmode="disable", connect_timeout=5, autocommit=True
        )
