"""Starts `attribid` commands by forking a process that has already imported Attribid.

Importing takes a process seconds of processor time, and a long run starts hundreds of them.
"""

import gc
import importlib
import json
import os
import runpy
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

_IMPORTED = (
    "attribid_cli.main",
    "attribid_cli.commands.processes",
    "attribid_web.server",
    "attribid_rfq.app",
    "attribid_intake.app",
    "attribid_worker.app",
    "attribid_worker.beat",
    "attribid_worker.rounds",
    "attribid_worker.outbound",
    "attribid_worker.plans.solving",
    "celery.apps.worker",
    "celery.apps.beat",
    "attribid_engine.adaptive.solver",
)


@contextmanager
def running_forker(env):
    """The forker kills what it has started once its input ends, as it does if the caller dies."""
    argv = [sys.executable, "-P", __file__]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    # A fork copies only the calling thread, so numpy must not start any.
    env = os.environ | env | {"OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(argv, env=env, start_new_session=True, **pipes) as process:
        yield Forker(process)


class Forker:
    def __init__(self, process):
        self._process, self._lock = process, threading.Lock()

    def start(self, command, env, log):
        with self._lock:
            print(json.dumps([command, env, str(log)]), file=self._process.stdin)
            return Forked(int(self._process.stdout.readline()))


class Forked:
    """A process that leads a group. It is reaped only at the end, so its id stays its own."""

    def __init__(self, pid):
        self.pid, self._process = pid, psutil.Process(pid)

    @property
    def is_running(self):
        return self._process.status() != psutil.STATUS_ZOMBIE

    def kill(self):
        _kill_group(self.pid)
        while self.is_running:
            time.sleep(0.005)

    def has_descendant(self, words):
        with suppress(psutil.Error):
            return any(words in " ".join(each.cmdline()) for each in self._process.children(True))
        return False


def _kill_group(pid):
    # It may not have made its group yet. macOS answers EPERM for a group of zombies.
    for kill in (os.kill, os.killpg):
        with suppress(ProcessLookupError, PermissionError):
            kill(pid, signal.SIGKILL)


def _serve():
    """Returns only in a fork, with its command."""
    for module in _IMPORTED:
        importlib.import_module(module)
    gc.freeze()
    started = []
    for line in sys.stdin:
        command, env, log = json.loads(line)
        if (pid := os.fork()) == 0:
            os.setsid()
            os.environ.update(env)
            with Path(os.devnull).open("rb") as nothing, Path(log).open("ab") as output:
                for file, number in ((nothing, 0), (output, 1), (output, 2)):
                    os.dup2(file.fileno(), number)
            return command
        started.append(pid)
        print(pid, flush=True)
    for pid in started:
        _kill_group(pid)
        os.waitpid(pid, 0)
    raise SystemExit


if __name__ == "__main__":
    sys.argv[1:] = _serve()
    runpy.run_module("attribid_cli", run_name="__main__")
