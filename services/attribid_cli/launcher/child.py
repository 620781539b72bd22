"""A child process: how to run it, and one run of it."""

import os
import secrets
import signal
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from attribid_cli.launcher.logs import Log
from attribid_cli.launcher.watchdog import MARK_VARIABLE, ProcessTree, start_time


@dataclass(frozen=True)
class Account:
    name: str
    uid: int
    gid: int


@dataclass(frozen=True)
class Child:
    """How to run a named process. Its output goes to `logs/<name>.log`."""

    name: str
    argv: Sequence[str]
    env: Mapping[str, str] | None = field(default=None, repr=False)
    """The whole environment; None for the launcher's."""
    cwd: Path | None = None
    """Entered before switching to `account`, so that user needs no access to its parents."""
    stdin: Path = Path(os.devnull)
    account: Account | None = None
    stop_signal: signal.Signals = signal.SIGTERM
    stop_seconds: float = 10.0
    title_prefix: str | None = None
    """Identifies descendants that leave the process group. It must be unique to this child."""
    before_start: Callable[[], None] | None = None
    """Called before every start, after all processes of the previous run have ended."""


class Run:
    """One run of a child. It has its own session, so that Ctrl-C reaches only the launcher."""

    def __init__(self, child: Child, log: Log) -> None:
        if child.before_start is not None:
            child.before_start()
        mark = secrets.token_hex(8)
        account = child.account
        with child.stdin.open("rb") as source, log.open() as output:
            self._process = subprocess.Popen(
                child.argv,
                env={**(os.environ if child.env is None else child.env), MARK_VARIABLE: mark},
                cwd=child.cwd,
                stdin=source,
                stdout=output,
                stderr=output,
                start_new_session=True,
                user=account.uid if account else None,
                group=account.gid if account else None,
                extra_groups=[] if account else None,
            )
        self._child = child
        self._started_at = time.monotonic()
        self.pid = self._process.pid
        self.tree = ProcessTree(
            self.pid, start_time(self.pid), mark, child.title_prefix, child.stop_signal
        )

    @property
    def age_seconds(self) -> float:
        return time.monotonic() - self._started_at

    @property
    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def ask_to_stop(self) -> None:
        """Signal the group, and give the child its time to stop."""
        if not self.has_ended:
            self._signal_group(self._child.stop_signal)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(self._child.stop_seconds)

    def kill(self) -> int:
        """Kill whatever is left of the child and its descendants, and return its exit status."""
        if not self.has_ended:
            self._signal_group(signal.SIGKILL)
        status = self._process.wait()
        self.tree.kill()
        self._signal_group(signal.SIGKILL)  # Those that have replaced their environment.
        return status

    def _signal_group(self, number: int) -> None:
        # macOS answers EPERM for a group of zombies.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.pid, number)


def describe_exit(status: int) -> str:
    return f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
