"""Two of each service, two workers and beat, on the embedded servers."""

import json
import os
import signal
import time
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from functools import partial
from urllib.parse import urlsplit

import psycopg

from attribid_cli.launcher import DataFolder, EmbeddedServers, Supervisor
from attribid_cli.launcher.ports import LOOPBACK, free_port, http_url
from attribid_cli.launcher.postgres import CLUSTER_FOLDER
from attribid_store.setup import prepare
from tests.faults.disk import CannotMount, mounted_disk
from tests.faults.forker import running_forker
from tests.faults.links import running_link
from tests.market import answers

_SERVERS = ("postgres", "redis")
#: What Celery logs once a process without a port is at work.
_GREETINGS = {"worker": " ready.", "beat": "beat: Starting"}
#: Only ends a hang; it measures nothing.
_HANG_SECONDS = 120


@contextmanager
def running_cluster(path, env=None):
    """``env`` is added to the environment of Attribid's processes."""
    # The disk and the links must outlast the processes that use them.
    with DataFolder(path) as folder, ExitStack() as outlasting:
        cluster = Cluster(folder)
        with cluster.supervisor, running_forker(env or {}) as cluster.forker:
            cluster.start_servers(outlasting)
            for kind in ("rfq", "rfq", "intake", "intake", "worker", "worker", "beat"):
                cluster.add(kind)
            cluster.wait_ready()
            yield cluster


class Cluster:
    def __init__(self, folder):
        self.folder, self.supervisor = folder, Supervisor(folder, self._note)
        self.servers = EmbeddedServers(folder, self.supervisor)
        #: By kind, the names of its processes.
        self.names = {name: [name] for name in _SERVERS}
        #: By kind, the link through which the first of its processes reaches PostgreSQL.
        self.links = {}
        self.disk = self.why_no_disk = None
        self._commands, self._processes, self._ports, self._starting = {}, {}, {}, {}
        self._excused, self._deaths = set(), []

    def start_servers(self, outlasting):
        self.servers.start()
        try:
            self.disk = outlasting.enter_context(mounted_disk(self.folder.path / "disk"))
        except CannotMount as refusal:
            self.why_no_disk = str(refusal)
        else:
            with self.killed(["postgres"]):
                self.disk.take_in(self.folder.path / CLUSTER_FOLDER)
            self.servers.wait_ready()
        url = self.servers.database_url
        self.buyer_key = prepare(url, self.folder.secrets.secret_key, None)
        for kind in ("rfq", "intake", "worker"):
            self.links[kind] = outlasting.enter_context(running_link(urlsplit(url).port))

    def add(self, kind):
        replicas, url = self.names.setdefault(kind, []), self.servers.database_url
        if kind in self.links and not replicas:
            url = self.links[kind].url_for(url)
        replicas.append(name := f"{kind}-{len(replicas) + 1}")
        command = [kind]
        if kind not in _GREETINGS:
            self._ports[name] = free_port()
            command = ["serve", kind, "--port", str(self._ports[name])]
        env = {
            "ATTRIBID_DATABASE_URL": url,
            "ATTRIBID_REDIS_URL": self.servers.redis_url,
            "ATTRIBID_SECRET_KEY": self.folder.secrets.secret_key,
        }
        self._commands[name] = command, env
        self._log(name).touch()
        self._start(name)

    def ports(self, kind):
        return [self._ports[name] for name in self.names[kind]]

    def url(self, kind):
        return http_url(LOOPBACK, self.ports(kind)[0])

    def sql(self):
        return psycopg.connect(self.servers.database_url, autocommit=True)

    def pid(self, name):
        """None while the process is down."""
        if name in _SERVERS:
            return self.supervisor.pid(name)
        return self._processes[name].pid if self._processes[name].is_running else None

    @contextmanager
    def killed(self, names):
        """SIGKILL these and their descendants, and start them again after the block."""
        with ExitStack() as held:
            for name in names:
                if name in _SERVERS:
                    held.enter_context(self.supervisor.held_down(name))
                else:
                    self._note_if_dead(name)
                    self._processes[name].kill()
                    held.callback(self._start, name)
            yield

    def excuse(self, name):
        """Until the cluster is next ready, this server's death is no surprise."""
        self._excused.add(name)

    def replace(self, name):
        """Ask a process to stop, as a deployment would, and return once another has started."""
        old = self.pid(name)
        self.excuse(name)
        # On SIGTERM PostgreSQL waits for its clients to leave, which pools never do.
        os.kill(old, signal.SIGINT if name == "postgres" else signal.SIGTERM)
        self._wait_until(name, lambda: self.pid(name) != old)
        if name not in _SERVERS:
            self._start(name)
        self._wait_until(name, lambda: self.pid(name))

    def take_unplanned_deaths(self):
        """The processes that have ended since the last call, although nobody stopped them."""
        deaths, self._deaths = self._deaths, []
        return deaths

    def solving_workers(self):
        workers = self.names["worker"]
        return [name for name in workers if self._processes[name].has_descendant("solver_main")]

    def watch_log(self, name, words):
        """A function that says whether the process has since logged a line with all these words."""
        path = self._log(name)
        start = path.stat().st_size

        def has_said():
            with path.open(errors="replace") as log:
                log.seek(start if start <= path.stat().st_size else 0)
                return any(all(each in line for each in words) for line in log)

        return has_said

    def errors_logged(self, since):
        """What Attribid's own code has logged as an error. An outage is only worth a warning."""
        return [
            f"{name}: {said['message']} ({said.get('error')})"
            for name in self._processes
            for said in self._said(name, '"error"', since)
            if said["level"] == "error" and said["logger"].startswith("attribid")
        ]

    def wait_ready(self):
        """Until every process serves, and a sweep has gone from beat through Redis to a worker."""
        self.servers.wait_ready()
        for name in self._processes:
            self._wait_until(name, partial(self._is_at_work, name))
        with self.sql() as sql:
            query = "SELECT 1 FROM pulses WHERE name = 'sweep' AND seen_at > %s"
            now = datetime.now(UTC)
            self._wait_until("the sweep", lambda: sql.execute(query, [now]).rowcount)
        self._excused.clear()

    def _start(self, name):
        self._starting[name] = datetime.now(UTC)
        self._processes[name] = self.forker.start(*self._commands[name], self._log(name))

    def _is_at_work(self, name):
        if self._note_if_dead(name):
            self._start(name)
        if name in self._ports:
            answer = answers(f"{http_url(LOOPBACK, self._ports[name])}/readyz")
            return answer is not None and answer.is_success
        return self._said(name, _GREETINGS[name.partition("-")[0]], self._starting[name])

    def _wait_until(self, what, is_done):
        until = time.monotonic() + _HANG_SECONDS
        while not is_done():
            if time.monotonic() > until:
                raise TimeoutError(f"Gave up waiting for {what}. See {self.folder.logs}.")
            time.sleep(0.1)

    def _note_if_dead(self, name):
        if is_dead := not self.pid(name):
            self._deaths.append(f"{name} ended")
        return is_dead

    def _note(self, event):
        name, _, words = event.partition(" ")
        if "restarting it" in words and name not in self._excused:
            self._deaths.append(f"{name} {words.partition(';')[0]}")

    def _log(self, name):
        return self.folder.logs / f"{name}.log"

    def _said(self, name, words, since):
        *lines, _unfinished = self._log(name).read_text().split("\n")
        said = (json.loads(line) for line in lines if words in line and line.startswith("{"))
        return [each for each in said if datetime.fromisoformat(each["time"]) >= since]
