"""Finds the processes that a launcher started, and stops them after the launcher has died.

Run as a program, this is the watchdog. It reads the launcher's process registry from a pipe, and
cleans up when the pipe closes. Unlike PR_SET_PDEATHSIG, this reaches grandchildren, needs no code
between fork and exec in a threaded process, and works on macOS. To start fast, the file is run by
its path, so it must not import any Attribid module.
"""

import json
import os
import shutil
import signal
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

import psutil

MARK_VARIABLE = "ATTRIBID_LAUNCH_MARK"
_GRACE_SECONDS = 3.0
_KILL_SECONDS = 10.0


def start_time(pid: int) -> str | None:
    """The process's start time, which distinguishes it from others that reuse its pid."""
    try:
        if sys.platform == "linux":
            # psutil's create_time() moves when the clock is set; ticks since boot do not.
            boot = Path("/proc/sys/kernel/random/boot_id")
            ticks = int(Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[19])
            return f"{boot.read_text().strip() if boot.exists() else ''}:{ticks}"
        return str(psutil.Process(pid).create_time())
    except (OSError, psutil.Error):
        return None


@dataclass(frozen=True)
class ProcessTree:
    """A child that leads its own process group, and the processes that it has started."""

    pid: int
    started: str | None
    mark: str
    title_prefix: str | None
    stop_signal: int

    def members(self) -> list[psutil.Process]:
        """The running processes that certainly belong to this tree."""
        led = self.started is not None and start_time(self.pid) == self.started
        found = []
        for pid in psutil.pids():
            with suppress(OSError, psutil.Error):
                process = psutil.Process(pid)
                if self._includes(process, led) and not _has_ended(process):
                    found.append(process)
        return found

    def ask_to_stop(self) -> None:
        for process in self.members():
            with suppress(OSError, psutil.Error):
                if os.getpgid(process.pid) == self.pid:
                    process.send_signal(self.stop_signal)

    def kill(self) -> None:
        deadline = time.monotonic() + _KILL_SECONDS
        while (members := self.members()) and time.monotonic() < deadline:
            for process in members:
                with suppress(psutil.Error):
                    process.send_signal(signal.SIGKILL)
            # A dying process loses its title and environment before it releases its ports.
            while not all(map(_has_ended, members)) and time.monotonic() < deadline:
                time.sleep(0.005)

    def _includes(self, process: psutil.Process, led: bool) -> bool:
        if os.getpgid(process.pid) == self.pid:
            # If the leader has ended, another program's group may now have this number.
            return led or process.environ().get(MARK_VARIABLE) == self.mark
        if self.title_prefix is None:
            return False
        return " ".join(process.cmdline()).startswith(self.title_prefix)


@dataclass
class Resources:
    """The processes and temporary folders that must be removed when a launcher ends."""

    folder_identity: str
    trees: list[ProcessTree] = field(default_factory=list)
    scratch_folders: list[str] = field(default_factory=list)

    def to_json(self) -> str:
        data = asdict(self)
        # Every release must be able to read this file, so the key keeps its first name.
        data["families"] = data.pop("trees")
        return json.dumps(data)

    @classmethod
    def from_json(cls, text: str) -> Self | None:
        try:
            data = json.loads(text)
            trees = [ProcessTree(**tree) for tree in data["families"]]
            return cls(data["folder_identity"], trees, data["scratch_folders"])
        except (ValueError, KeyError, TypeError):
            return None

    def clean_up(self) -> None:
        for tree in reversed(self.trees):
            tree.ask_to_stop()
        _wait_for_end(self.trees)
        for tree in reversed(self.trees):
            tree.kill()
        for path in self.scratch_folders:
            shutil.rmtree(path, ignore_errors=True)


def _has_ended(process: psutil.Process) -> bool:
    try:
        # The main thread shows as a zombie while the others still hold the process's files.
        return not process.is_running() or (
            process.status() == psutil.STATUS_ZOMBIE and process.num_threads() <= 1
        )
    except psutil.Error:
        return True


def _wait_for_end(trees: Sequence[ProcessTree]) -> None:
    deadline = time.monotonic() + _GRACE_SECONDS
    while any(tree.members() for tree in trees) and time.monotonic() < deadline:
        time.sleep(0.05)


def _watch() -> None:
    latest = None
    for line in sys.stdin:
        latest = Resources.from_json(line) or latest
    if latest is not None:
        latest.clean_up()


if __name__ == "__main__":
    _watch()
