"""An Attribid of any release, which is reached only through its command and over HTTP."""

import itertools
import json
import os
import resource
import subprocess
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import httpx
import orjson
import psutil

from attribid_cli.bench.rig import first_suppliers
from attribid_cli.launcher import LaunchError
from attribid_cli.launcher.ports import free_port
from attribid_cli.launcher.stack import CONNECTION_FILE

PATIENCE_SECONDS = 600
_SAMPLE_SECONDS = 0.05


@dataclass
class Usage:
    """What a process and its children needed for a step."""

    seconds: float = 0
    cpu_seconds: float = 0
    first_mb: float = 0
    peak_mb: float = 0


@contextmanager
def watched(process: psutil.Process) -> Iterator[Usage]:
    """Time the block, and sample the memory of this process and its children meanwhile."""
    usage, is_over = Usage(), threading.Event()
    usage.first_mb = usage.peak_mb = _megabytes([process])

    def sample() -> None:
        with suppress(psutil.Error):
            for count in itertools.count():
                if is_over.wait(_SAMPLE_SECONDS):
                    return
                if count % 5 == 0:  # Finding them costs more than a sample.
                    family = [process, *process.children()]
                usage.peak_mb = max(usage.peak_mb, _megabytes(family))

    sampler, began = threading.Thread(target=sample), time.perf_counter()
    sampler.start()
    try:
        yield usage
    finally:
        usage.seconds = time.perf_counter() - began
        is_over.set()
        sampler.join()


class Installation:
    """Runs `attribid up` in a new folder, for the length of a `with` block."""

    def __init__(self, command: Sequence[str], folder: Path, *, quick: bool = False) -> None:
        #: The worker looks for events once a second.
        self._quiet_seconds = 0 if quick else 1.1
        self._command, self.folder = list(command), folder
        self._keys: dict[str, str] = {}
        self._running = ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as running:
            self._launcher = running.enter_context(self._started())
            running.callback(self._launcher.terminate)
            connection = self._connection()
            self.rfq_url, self.intake_url = connection["rfq_url"], connection["intake_url"]
            self.buyer_key = connection["buyer_key"]
            client = httpx.Client(timeout=PATIENCE_SECONDS, trust_env=False)
            self._http = running.enter_context(client)
            self._running = running.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._running.close()

    def ask(self, url: str, key: str, body: Any = None) -> Any:
        """GET this, or POST the body to it. Any status but success raises."""
        headers = {"Authorization": f"Bearer {key}", "Content-Type": "application/json"}
        method, content = ("GET", None) if body is None else ("POST", orjson.dumps(body))
        answer = self._http.request(method, url, content=content, headers=headers)
        if not answer.is_success:
            raise RuntimeError(f"A request failed: {answer.text[:300]}")
        return orjson.loads(answer.content)

    def as_buyer(self, path: str, body: Any = None) -> Any:
        """``ask`` the RFQ service."""
        return self.ask(self.rfq_url + path, self.buyer_key, body)

    def suppliers(self, count: int) -> dict[str, str]:
        """Register this many suppliers, and return their keys by id."""

        def register(name: str) -> str:
            return str(self.as_buyer("/v1/suppliers", {"id": name, "name": name})["api_key"])

        return first_suppliers(self._keys, count, register)

    def download(self, service: str, path: str, key: str, target: Path) -> Usage:
        """Save what the service, "rfq" or "intake", sends. The memory is that of the service."""
        url = (self.rfq_url if service == "rfq" else self.intake_url) + path
        with (
            watched(self._service(service)) as usage,
            target.open("wb") as file,
            self._http.stream("GET", url, headers={"Authorization": f"Bearer {key}"}) as answer,
        ):
            file.writelines(answer.raise_for_status().iter_bytes())
        return usage

    def verify(self, journal: Path) -> Usage:
        """Run `attribid verify`, which must succeed. The time includes its start.

        The memory is from a second run, since sampling it takes a core from the verifier.
        """
        argv = [*self._command, "verify", str(journal)]
        before, began = _cpu_seconds_of_ended_children(), time.perf_counter()
        timed = subprocess.run(argv, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False)
        seconds = time.perf_counter() - began
        cpu_seconds = _cpu_seconds_of_ended_children() - before
        if timed.returncode:
            raise RuntimeError(f"The journal does not verify: {timed.stderr.decode()[:300]}")
        with (
            subprocess.Popen(argv, stdout=subprocess.DEVNULL) as verifier,
            watched(psutil.Process(verifier.pid)) as usage,
        ):
            verifier.wait()
        return replace(usage, seconds=seconds, cpu_seconds=cpu_seconds)

    def wait_until_idle(self) -> None:
        """Wait for the worker to send the last step's events, which would slow the next step."""
        worker = self._service("worker")
        processes, before = [worker, *worker.children()], -1.0
        while (used := sum(sum(each.cpu_times()[:2]) for each in processes)) > before + 0.1:
            before = used
            time.sleep(self._quiet_seconds)

    def _started(self) -> "subprocess.Popen[bytes]":
        self.folder.mkdir()
        argv = [*self._command, "up", "--data-dir", str(self.folder / "data")]
        env = {**os.environ, "ATTRIBID_REQUESTS_PER_SECOND": "1000000"}
        with (self.folder / "up.log").open("wb") as log:
            try:
                port = ["--port", str(free_port(count=2))]
                return subprocess.Popen([*argv, *port], env=env, stdout=log, stderr=log)
            except OSError as error:
                raise LaunchError(f"Cannot run {self._command[0]}: {error.strerror}.") from None

    def _connection(self) -> Any:
        file, until = self.folder / "data" / CONNECTION_FILE, time.monotonic() + PATIENCE_SECONDS
        while not file.exists():
            if self._launcher.poll() is not None or time.monotonic() > until:
                said = (self.folder / "up.log").read_text(errors="replace")[-500:]
                raise LaunchError(f"`{' '.join(self._command)} up` did not start. {said}")
            time.sleep(0.1)
        return json.loads(file.read_text())

    def _service(self, name: str) -> psutil.Process:
        children = psutil.Process(self._launcher.pid).children()
        return next(child for child in children if name in child.cmdline())


def _megabytes(processes: Sequence[psutil.Process]) -> float:
    """The first one's resident memory, and what the others do not share with it."""
    total = processes[0].memory_info().rss
    for child in processes[1:]:
        with suppress(psutil.NoSuchProcess):
            total += child.memory_full_info().uss
    return total / 1e6


def _cpu_seconds_of_ended_children() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime
