"""Debian's PostgreSQL, PgBouncer and Redis on loopback, with TLS and passwords."""

import os
import secrets
import shutil
import socket
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import quote

import psycopg

from attribid_cli.launcher import Child, DataFolder, LocalStack, Supervisor
from attribid_cli.launcher.ports import LOOPBACK, free_port
from attribid_cli.launcher.unprivileged import hand_over, server_account
from tests.certificates import Certificates
from tests.market import Market, require

#: It holds the characters that a URL, or Celery's list of URLs, gives a meaning to.
PASSWORD = "p@ss/w:rd?#;,%+&="
QUOTED = quote(PASSWORD, safe="")


def program(name):
    newest_postgres = sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin")))[-1:]
    path = os.pathsep.join([*newest_postgres, os.environ["PATH"], "/usr/sbin"])
    found = shutil.which(name, path=path)
    require(found, f"{name}, from Debian's postgresql, pgbouncer or redis-server")
    return found


def succeeds(action, *errors):
    try:
        action()
    except errors:
        return False
    return True


@contextmanager
def running_servers(logs):
    # Not under pytest's folder: under root, the servers run as a user who cannot enter that.
    with (
        tempfile.TemporaryDirectory() as folder,
        DataFolder(logs) as data,
        Supervisor(data, print) as supervisor,
    ):
        yield Servers(Path(folder), supervisor)


@contextmanager
def market_on(folder, **urls):
    """What `attribid up` runs, on these servers."""
    with LocalStack(folder / "data", **urls) as stack, closing(Market(stack)) as market:
        yield market


class Servers:
    """Each method starts a server, and returns its port. Its child's name is that port too."""

    def __init__(self, folder, supervisor):
        self.folder, self.supervisor, self._account = folder, supervisor, server_account()
        self.tls = Certificates(folder)
        self._write("password", PASSWORD)
        hand_over(folder, self._account)

    def postgres(self, standby_of=None):
        port = free_port()
        if standby_of:
            source = f"postgresql://owner:{QUOTED}@{LOOPBACK}:{standby_of}"
            argv = ["pg_basebackup", "-d", source, "-R", "--checkpoint=fast"]
        else:
            argv = [
                "initdb",
                "-U",
                "owner",
                "-E",
                "UTF8",
                "-A",
                "scram-sha-256",
                "--pwfile=password",
            ]
        self.supervisor.run_once(self._child(f"create-{port}", *argv, "--no-sync", "-D", port))
        tls = ["-l", f"--ssl_cert_file={self.tls.certificate}", f"--ssl_key_file={self.tls.key}"]
        self._start(port, "postgres", "-D", port, "-p", port, "-h", LOOPBACK, "-k", "", "-F", *tls)
        self.supervisor.wait_until(
            str(port), lambda: succeeds(lambda: self.sql(port).close(), psycopg.OperationalError)
        )
        return port

    def sql(self, port, database="postgres"):
        url = f"postgresql://owner:{QUOTED}@{LOOPBACK}:{port}/{database}"
        return psycopg.connect(url, autocommit=True)

    def new_database(self, port):
        name = f"test_{secrets.token_hex(4)}"
        with self.sql(port) as sql:
            sql.execute(f"CREATE DATABASE {name}")
        return name

    def pgbouncer(self, postgres, mode):
        port = free_port()
        users = self._write(f"{port}.users", f'"owner" "{PASSWORD}"')
        config = self._write(
            f"{port}.ini",
            "[databases]",
            f"* = host={LOOPBACK} port={postgres}",
            "[pgbouncer]",
            f"listen_addr = {LOOPBACK}",
            f"listen_port = {port}",
            "unix_socket_dir =",
            "auth_type = scram-sha-256",
            f"auth_file = {users}",
            f"pool_mode = {mode}",
            "default_pool_size = 5",
            # So that consecutive transactions really get different server connections.
            "server_round_robin = 1",
        )
        return self._start(port, "pgbouncer", config)

    def redis(self, *lines, tls=False, sentinel=False):
        port = free_port()
        listening = [f"port {port}"]
        if tls:
            listening = [
                "port 0",
                f"tls-port {port}",
                f"tls-cert-file {self.tls.certificate}",
                f"tls-key-file {self.tls.key}",
                f"tls-ca-cert-file {self.tls.authority}",
                "tls-auth-clients no",
                "tls-replication yes",
            ]
        storage = [] if sentinel else ['save ""', f"dbfilename {port}.rdb"]
        config = self._write(f"{port}.conf", f"bind {LOOPBACK}", *listening, *storage, *lines)
        return self._start(port, "redis-server", config, *["--sentinel"] * sentinel)

    def _write(self, name, *lines):
        file = self.folder / name
        file.write_text("\n".join(lines) + "\n")
        if self._account:
            os.chown(file, self._account.uid, self._account.gid)
        return file

    def _child(self, name, command, *arguments):
        argv, env = [program(command), *map(str, arguments)], {"PATH": os.defpath, "LC_ALL": "C"}
        return Child(str(name), argv, env, self.folder, account=self._account, stop_seconds=2)

    def _start(self, port, *argv):
        self.supervisor.start(self._child(port, *argv))
        self.supervisor.wait_until(
            str(port),
            lambda: succeeds(lambda: socket.create_connection((LOOPBACK, port)).close(), OSError),
        )
        return port
