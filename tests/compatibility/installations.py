"""The command of a released commit or of this checkout, and an installation that mixes the two."""

import io
import os
import signal
import subprocess
import sys
import tarfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import httpx
import psycopg

from attribid_cli.launcher import DataFolder, EmbeddedServers, Supervisor
from attribid_cli.launcher.ports import LOOPBACK, free_port, http_url
from tests.market import eventually, require

ROOT = Path(__file__).parents[2]
SOURCES = "schemas", "core", "services", "workers"
#: Release 0.1.0. The libraries that it needs are among ours, at the same versions.
RELEASED_COMMIT = "1c5656f"


class Code:
    """The `attribid` command of one source tree. Each process logs to a file in ``logs``."""

    def __init__(self, tree, logs):
        self._env = {"PYTHONPATH": os.pathsep.join(str(tree / each) for each in SOURCES)}
        self._logs = logs

    @classmethod
    def released(cls, folder):
        try:
            argv = ["git", "-C", ROOT, "archive", RELEASED_COMMIT, *SOURCES]
            archive = subprocess.run(argv, capture_output=True, check=True).stdout
        except (OSError, subprocess.CalledProcessError):
            archive = None
        require(archive, f"git, and a clone that has the commit {RELEASED_COMMIT}")
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            for each in filter(tarfile.TarInfo.isfile, files):
                (folder / each.name).parent.mkdir(parents=True, exist_ok=True)
                (folder / each.name).write_bytes(files.extractfile(each).read())
        return cls(folder, folder)

    def run(self, *arguments, env=None):
        """What the command prints. It must succeed."""
        done = subprocess.run(**self._call(arguments, env), capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    @contextmanager
    def running(self, name, *arguments, env=None):
        """The process, which gets a SIGTERM after the block if it is still there."""
        log = self._logs / f"{name}.log"
        with log.open("w") as file:
            process = subprocess.Popen(**self._call(arguments, env), stdout=file, stderr=file)
        process.log = log
        with process:
            try:
                yield process
            finally:
                process.terminate()
                try:
                    process.wait(60)
                finally:
                    process.kill()

    def _call(self, arguments, env):
        argv = [sys.executable, "-m", "attribid_cli", *map(str, arguments)]
        return {"args": argv, "env": os.environ | (env or {}) | self._env, "cwd": self._logs}


def wait_for(process, is_ready):
    def check():
        assert process.poll() is None, process.log.read_text()
        return is_ready()

    eventually(check, seconds=120)


class Installation:
    """Attribid on an operator's own servers: two intake processes, and one of each other kind."""

    NAMES = "worker", "beat", "rfq", "intake-1", "intake-2"

    def __init__(self, code, path):
        self._code, self._path, self._open = code, path, ExitStack()
        self._ports = {name: free_port() for name in self.NAMES[2:]}
        self._processes = {}
        self.rfq_url, *self.intake_urls = (http_url(LOOPBACK, n) for n in self._ports.values())
        self.intake_url = self.intake_urls[0]

    def __enter__(self):
        with self._open as opened:
            folder = opened.enter_context(DataFolder(self._path))
            servers = EmbeddedServers(folder, opened.enter_context(Supervisor(folder)))
            servers.start()
            self.database_url = servers.database_url
            self.env = {
                "ATTRIBID_DATABASE_URL": servers.database_url,
                "ATTRIBID_REDIS_URL": servers.redis_url,
                "ATTRIBID_SECRET_KEY": folder.secrets.secret_key,
            }
            self._code.run("migrate", env=self.env)
            for name in self.NAMES:
                self._start(name, self._code)
            self.buyer_key = self._code.run("keys", "create", env=self.env).strip()
            for name in self.NAMES:
                self._wait_ready(name)
            self._open = opened.pop_all()
        return self

    def __exit__(self, *exception):
        for process in self._processes.values():
            process.terminate()
        self._open.close()

    def replace(self, name, code):
        """A service starts again on its port. A new worker or beat first runs beside the old."""
        old = self._processes[name]
        assert old.poll() is None, old.log.read_text()
        if name in self._ports:
            _stop(old)
        self._start(name, code)
        self._wait_ready(name)
        _stop(old)

    def _start(self, name, code):
        command = [name]
        if name in self._ports:
            command = ["serve", name.partition("-")[0], "--port", self._ports[name]]
        started = code.running(name, *command, env=self.env)
        self._processes[name] = self._open.enter_context(started)

    def _wait_ready(self, name):
        process = self._processes[name]
        if name in self._ports:
            url = f"{http_url(LOOPBACK, self._ports[name])}/readyz"
            wait_for(process, lambda: _is_ready(url))
        else:
            greeting = {"worker": " ready.", "beat": "beat: Starting"}[name]
            wait_for(process, lambda: greeting in process.log.read_text())


def schema_revision(database_url):
    with psycopg.connect(database_url) as sql:
        return int(sql.execute("SELECT version_num FROM alembic_version").fetchone()[0])


def _is_ready(url):
    try:
        # Plain HTTP needs no certificates, and loading them at each try slows the starting process.
        return httpx.get(url, trust_env=False, verify=False).is_success
    except httpx.TransportError:
        return False


def _stop(process):
    process.terminate()
    assert process.wait(60) in (0, -signal.SIGTERM), process.log.read_text()
