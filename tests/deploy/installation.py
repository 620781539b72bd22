"""The compose file's commands as plain processes. Only addresses and paths are changed."""

import json
import os
import re
import signal
import sys
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

from attribid_cli.launcher import Child, DataFolder, Supervisor
from attribid_cli.launcher.ports import LOOPBACK, free_port
from attribid_cli.launcher.postgres import Postgres
from tests.deploy.tools import (
    INTAKE_HOST,
    PATH,
    RFQ_HOST,
    composed,
    passes,
    proxy_command,
    tool,
)
from tests.market import answers


@contextmanager
def running_installation(copy, path):
    with DataFolder(path) as folder, Supervisor(folder) as supervisor:
        yield Installation(copy, folder, supervisor)


class Installation:
    def __init__(self, copy, folder, supervisor):
        self.copy, self.folder, self.supervisor = copy, folder, supervisor
        self.services = composed(copy)
        self.port = free_port()
        self.rfq_url = f"https://{RFQ_HOST}:{self.port}"
        self.intake_url = f"https://{INTAKE_HOST}:{self.port}"
        #: By replica.
        self.ports = {}
        self._start_servers()
        supervisor.run_once(self._child("migrate"))
        for name in sorted(self.services.keys() - {"postgres", "redis", "migrate", "proxy"}):
            supervisor.start(self._child(name))
        self.buyer_key = self._first_key()
        self._start_proxy()
        self.wait_ready()

    def wait_ready(self):
        for name in self.ports:
            self.supervisor.wait_until(name, partial(self._is_ready, name))
        self.supervisor.wait_until("proxy", lambda: answers(f"{self.intake_url}/healthz"))

    def address(self, name):
        return f"{LOOPBACK}:{self.ports[name]}"

    @contextmanager
    def stopped(self, name):
        """Ask a replica to stop, as an engine does, and keep it down for the block."""
        old = self.supervisor.pid(name)
        os.kill(old, signal.SIGTERM)
        self.supervisor.wait_until(name, lambda: self.supervisor.pid(name) != old)
        with self.supervisor.held_down(name):
            yield

    def proxy_log(self):
        """All that nginx has written: its access log and its errors."""
        return (self.folder.logs / "proxy.log").read_text() + self._access_log.read_text()

    def requests(self):
        return [json.loads(line) for line in self._access_log.read_text().split("\n")[:-1]]

    def _is_ready(self, name):
        answer = answers(f"http://{self.address(name)}/readyz")
        return answer is not None and answer.json().get("status") == "ok"

    def _start_servers(self):
        postgres, redis_port = Postgres(self.folder, self.supervisor), free_port()
        postgres.launch()
        program, *options = self.services["redis"]["command"]
        argv = [tool(program), *options, "--bind", LOOPBACK, "--port", str(redis_port)]
        self.supervisor.start(Child("redis", argv, cwd=self.folder.path))
        postgres.wait_ready()
        self.database_url, self._redis_address = postgres.url, f"{LOOPBACK}:{redis_port}"

    def _child(self, name):
        service = self.services[name]
        entrypoint = re.search(r"^ENTRYPOINT (.*)", (self.copy / "Dockerfile").read_text(), re.M)
        argv = json.loads(entrypoint[1].replace("/opt/attribid/deploy", str(self.copy)))
        argv += service["command"]
        if "--port" in argv:
            self.ports[name] = free_port()
            argv[argv.index("--host") + 1] = LOOPBACK
            argv[argv.index("--port") + 1] = str(self.ports[name])
        env = dict(service["environment"])
        env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{PATH}"
        env["ATTRIBID_DATABASE_URL"] = self.database_url
        redis = urlsplit(env["ATTRIBID_REDIS_URL"])
        env["ATTRIBID_REDIS_URL"] = redis.geturl().replace("@redis:6379", f"@{self._redis_address}")
        env["ATTRIBID_RFQ_URL"] += f":{self.port}"
        env["ATTRIBID_INTAKE_URL"] += f":{self.port}"
        return Child(name, argv, env=env, cwd=self.folder.path)

    def _first_key(self):
        migrate = self._child("migrate")
        return passes(*migrate.argv[:-1], "keys", "create", env=migrate.env).strip()

    def _start_proxy(self):
        proxy = self.services["proxy"]
        self._access_log = self.folder.logs / "access.log"
        addresses = {"LISTEN": f"{LOOPBACK}:{self.port}", "ACCESS_LOG": str(self._access_log)}
        for variable in ("RFQ_REPLICAS", "INTAKE_REPLICAS"):
            replicas = [each.split(":") for each in proxy["environment"][variable].split()]
            assert all(port in self.services[name]["command"] for name, port in replicas)
            addresses[variable] = " ".join(self.address(name) for name, _ in replicas)
        argv, env = proxy_command(self.copy, proxy, self.folder.path, **addresses)
        self.supervisor.start(Child("proxy", argv, env=env))
