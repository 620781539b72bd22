"""Two of each service, two workers and beat, on the embedded servers."""

import json
import os
import signal
import sys
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from functools import partial

import psycopg

from attribid_cli.launcher import Child, DataFolder, EmbeddedServers, Supervisor
from attribid_cli.launcher.ports import LOOPBACK, free_port, http_url
from attribid_store.setup import prepare
from tests.market import answers

#: What Celery logs once a process without a port is at work.
_GREETINGS = {"worker": " ready.", "beat": "beat: Starting"}


@contextmanager
def running_cluster(path):
    events = []
    with DataFolder(path) as folder, Supervisor(folder, events.append) as supervisor:
        cluster = Cluster(folder, supervisor, events)
        for kind in ("rfq", "rfq", "intake", "intake", "worker", "worker", "beat"):
            cluster.add(kind)
        cluster.wait_ready()
        yield cluster


class Cluster:
    def __init__(self, folder, supervisor, events):
        self.folder, self.supervisor, self._events = folder, supervisor, events
        self.servers = EmbeddedServers(folder, supervisor)
        self.servers.start()
        self.buyer_key = prepare(self.servers.database_url, folder.secrets.secret_key, None)
        #: By kind, the names of its processes.
        self.names = {"postgres": ["postgres"], "redis": ["redis"]}
        self._ports, self._starting = {}, {}
        self._replaced = []
        self._env = os.environ | {
            "ATTRIBID_DATABASE_URL": self.servers.database_url,
            "ATTRIBID_REDIS_URL": self.servers.redis_url,
            "ATTRIBID_SECRET_KEY": folder.secrets.secret_key,
        }

    def add(self, kind):
        replicas = self.names.setdefault(kind, [])
        name = f"{kind}-{len(replicas) + 1}"
        replicas.append(name)
        command = [kind]
        if kind not in _GREETINGS:
            self._ports[name] = free_port()
            command = ["serve", kind, "--port", str(self._ports[name])]
        self._starting[name] = datetime.now(UTC)
        argv = [sys.executable, "-m", "attribid_cli", *command]
        self.supervisor.start(Child(name, argv, env=self._env, cwd=self.folder.path))

    def ports(self, kind):
        return [self._ports[name] for name in self.names[kind]]

    def url(self, kind):
        return http_url(LOOPBACK, self.ports(kind)[0])

    def sql(self):
        return psycopg.connect(self.servers.database_url, autocommit=True)

    @contextmanager
    def killed(self, names):
        """SIGKILL these, and start them again after the block."""
        with ExitStack() as held:
            for name in names:
                held.enter_context(self.supervisor.held_down(name))
                self._starting[name] = datetime.now(UTC)
            yield

    def replace(self, name):
        """Ask a process to stop, as a deployment would, and return once another has started."""
        old = self.supervisor.pid(name)
        self._replaced.append(name)
        self._starting[name] = datetime.now(UTC)
        # On SIGTERM PostgreSQL waits for its clients to leave, which pools never do.
        os.kill(old, signal.SIGINT if name == "postgres" else signal.SIGTERM)
        self.supervisor.wait_until(name, lambda: self.supervisor.pid(name) not in (old, None))

    def take_unplanned_deaths(self):
        """What the supervisor has said, since the last call, of processes that nobody stopped."""
        deaths = []
        while self._events:
            name, _, words = self._events.pop(0).partition(" ")
            if "restarting it" in words:
                if name in self._replaced:
                    self._replaced.remove(name)
                else:
                    deaths.append(f"{name} {words.partition(';')[0]}")
        return deaths

    def wait_ready(self):
        """Until every process serves, and a sweep has gone from beat through Redis to a worker."""
        self.servers.wait_ready()
        for name, port in self._ports.items():
            self.supervisor.wait_until(name, partial(_is_ready, port))
        for kind, greeting in _GREETINGS.items():
            for name in self.names[kind]:
                if since := self._starting.pop(name, None):
                    self.supervisor.wait_until(name, partial(self._logged, name, greeting, since))
        with self.sql() as sql:
            query = "SELECT 1 FROM pulses WHERE name = 'sweep' AND seen_at > %s"
            now = datetime.now(UTC)
            self.supervisor.wait_until("worker-1", lambda: sql.execute(query, [now]).rowcount)

    def _logged(self, name, words, since):
        *lines, _unfinished = (self.folder.logs / f"{name}.log").read_text().split("\n")
        said = (json.loads(line) for line in lines if words in line and line.startswith("{"))
        return any(datetime.fromisoformat(each["time"]) >= since for each in said)


def _is_ready(port):
    answer = answers(f"{http_url(LOOPBACK, port)}/readyz")
    return answer is not None and answer.is_success
