"""Keeps named child processes running, and leaves none behind."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from attribid_cli.launcher.child import Child, Run, describe_exit
from attribid_cli.launcher.errors import LaunchError
from attribid_cli.launcher.folder import DataFolder
from attribid_cli.launcher.logs import Log
from attribid_cli.launcher.process_registry import ProcessRegistry

_POLL_SECONDS = 0.05
_BACKOFF_SECONDS = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0)
_STEADY_SECONDS = 5.0
_DEATHS_TO_GIVE_UP = 3

logger = logging.getLogger(__name__)


@dataclass
class _Slot:
    child: Child
    log: Log
    restarts: bool
    run: Run | None = None
    attempts: int = 0
    holds: int = 0
    due_at: float = 0.0
    deaths: int = 0
    quick_deaths: int = 0
    status: int | None = None
    exit_description: str = ""


class Supervisor:
    """Runs children for the length of a `with` block, which must be inside the data folder's block.

    Only its background thread starts processes. KeyboardInterrupt is never raised on that thread,
    so it cannot happen between starting a process and recording it. `on_event` is called on that
    thread with a sentence about each exit and restart, and must not wait for the supervisor.
    """

    def __init__(self, folder: DataFolder, on_event: Callable[[str], None] = logger.info) -> None:
        self._folder = folder
        self._on_event = on_event
        self._slots: dict[str, _Slot] = {}
        self._changed = threading.Condition()
        self._active = False
        self._thread = threading.Thread(target=self._watch, name="supervisor", daemon=True)

    def __enter__(self) -> Self:
        self._registry = ProcessRegistry(self._folder)
        self._active = True
        try:
            self._thread.start()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *exc_info: object) -> None:
        self.stop()

    def start(self, child: Child) -> None:
        """Start a child, and start it again whenever it dies."""
        self._add(child, restarts=True)

    def run_once(self, child: Child, timeout_seconds: float = 300) -> None:
        """Run a child to its end, and raise unless it succeeds."""
        slot = self._add(child, restarts=False)
        with self._changed:
            if not self._changed.wait_for(lambda: slot.run is None, timeout_seconds):
                raise LaunchError(f"{child.name} did not finish in time. {slot.log.tail()}")
            del self._slots[child.name]
        if slot.status != 0:
            raise LaunchError(f"{child.name} {slot.exit_description}. {slot.log.tail()}")

    def pid(self, name: str) -> int | None:
        """The child's pid, which is also its group's, or None while it is down."""
        with self._changed:
            run = self._slots[name].run
            return None if run is None or run.has_ended else run.pid

    def remove_at_exit(self, scratch_folder: Path) -> None:
        """Delete a folder after the last child has ended, even if the launcher is killed."""
        with self._changed:
            self._registry.add_scratch_folder(scratch_folder)

    @contextmanager
    def held_down(self, name: str) -> Iterator[None]:
        """Kill a child and its descendants, and keep it stopped during the block.

        Afterwards it is started again, but may not be ready yet.
        """
        slot = self._slots[name]
        with self._changed:
            slot.holds += 1
        try:
            self._await(lambda: slot.run is None)
            yield
        finally:
            with self._changed:
                slot.holds -= 1
                slot.due_at = 0.0
                attempts = slot.attempts
                self._await(lambda: slot.holds > 0 or slot.attempts > attempts)

    def wait_until(
        self, name: str, is_ready: Callable[[], bool], timeout_seconds: float = 120
    ) -> None:
        """Wait for a child to be ready. Give up, with its log, on any child that keeps dying."""
        deadline = time.monotonic() + timeout_seconds
        before = {slot.child.name: slot.deaths for slot in self._slots.values()}
        while not is_ready():
            for slot in list(self._slots.values()):
                if slot.deaths - before.get(slot.child.name, 0) >= _DEATHS_TO_GIVE_UP:
                    raise LaunchError(
                        f"{slot.child.name} keeps dying; the last time it {slot.exit_description}. "
                        f"{slot.log.tail()}"
                    )
            if time.monotonic() > deadline:
                raise LaunchError(
                    f"{name} was not ready after {timeout_seconds:g} seconds. "
                    f"{self._slots[name].log.tail()}"
                )
            time.sleep(_POLL_SECONDS)

    def is_steady(self, name: str) -> bool:
        """Whether the child runs, and has either never died or stayed up a while since."""
        with self._changed:
            slot = self._slots[name]
            if slot.run is None or slot.run.has_ended:
                return False
            return slot.deaths == 0 or slot.run.age_seconds >= _STEADY_SECONDS

    def stop(self) -> None:
        """Stop the children, last first. A second Ctrl-C meanwhile kills those that remain."""
        if not self._active:
            return
        with ExitStack() as finish:
            finish.callback(self._registry.close)
            with self._changed:
                self._active = False
                self._changed.notify_all()
                slots = list(self._slots.values())
            for slot in slots:
                finish.callback(self._kill_and_reap, slot)
            for slot in reversed(slots):
                if slot.run is not None:
                    slot.run.ask_to_stop()
                    self._kill_and_reap(slot)
        if self._thread.is_alive():
            self._thread.join()

    def _add(self, child: Child, *, restarts: bool) -> _Slot:
        slot = _Slot(child, Log(self._folder.logs, child.name), restarts)
        with self._changed:
            if not self._active:
                raise RuntimeError("A supervisor starts children only inside its `with` block.")
            if child.name in self._slots:
                raise ValueError(f"There is already a child named {child.name}.")
            self._slots[child.name] = slot
            self._await(lambda: slot.attempts > 0)
            if slot.run is None and slot.status is None:
                del self._slots[child.name]
                raise LaunchError(f"{child.name} {slot.exit_description}")
        return slot

    def _await(self, done: Callable[[], bool]) -> None:
        with self._changed:
            self._changed.notify_all()
            self._changed.wait_for(lambda: done() or not self._active)

    def _watch(self) -> None:
        while True:
            with self._changed:
                self._changed.wait(_POLL_SECONDS)
                if not self._active:
                    return
                events = [self._check(slot) for slot in self._slots.values()]
                self._changed.notify_all()
            for event in filter(None, events):
                try:
                    self._on_event(event)
                except Exception:
                    logger.exception("Could not report: %s", event)

    def _check(self, slot: _Slot) -> str | None:
        slot.log.trim()
        if slot.run is None:
            wanted = slot.restarts or slot.attempts == 0
            if wanted and not slot.holds and time.monotonic() >= slot.due_at:
                return self._launch(slot)
        elif slot.holds:
            self._kill_and_reap(slot)
            return f"{slot.child.name} is held down."
        elif slot.run.has_ended:
            if slot.run.age_seconds >= _STEADY_SECONDS:
                slot.quick_deaths = 0
            self._kill_and_reap(slot)
            return self._back_off(slot)
        return None

    def _launch(self, slot: _Slot) -> str | None:
        slot.attempts += 1
        try:
            slot.run = Run(slot.child, slot.log)
        except Exception as error:  # Raising here would end the supervision of the other children.
            slot.exit_description = f"could not be started: {error}"
            return self._back_off(slot) if slot.attempts > 1 else None
        self._registry.add(slot.run.tree)
        return f"{slot.child.name} is running again." if slot.attempts > 1 else None

    def _kill_and_reap(self, slot: _Slot) -> None:
        with self._changed:
            if (run := slot.run) is not None:
                slot.status = run.kill()
                slot.exit_description = describe_exit(slot.status)
                slot.run = None
                self._registry.remove(run.tree)
                self._changed.notify_all()

    def _back_off(self, slot: _Slot) -> str | None:
        if not slot.restarts:
            return None
        delay = _BACKOFF_SECONDS[min(slot.quick_deaths, len(_BACKOFF_SECONDS) - 1)]
        slot.deaths += 1
        slot.quick_deaths += 1
        slot.due_at = time.monotonic() + delay
        return (
            f"{slot.child.name} {slot.exit_description}; restarting it in {delay:g} s. "
            f"See {slot.log.path}"
        )
