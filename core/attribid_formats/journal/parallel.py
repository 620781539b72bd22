"""Checking a journal's lots on several cores, with the same results and in the same order."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import suppress
from itertools import chain

from attribid_formats.journal.chains import Numbered
from attribid_formats.journal.differences import Difference
from attribid_formats.journal.reports import Report, Task, check_lot

#: The characters that are sent to a process at once. A longer lot is checked here as it is read.
BATCH_CHARACTERS = 512 * 1024

_Batch = list[tuple[Task, list[Numbered]]]


class LotChecks:
    """Takes lots in the file's order, and gives their reports in that order, some of them later.

    Processes start only once a batch is full. They are forked, so the caller must have no threads.
    """

    def __init__(self, processes: int) -> None:
        self._processes = processes
        self._pool: ProcessPoolExecutor | None = None
        self._batch: _Batch = []
        self._characters = 0
        self._sent: deque[Future[list[Report]]] = deque()

    def add(self, task: Task, lines: Iterator[Numbered]) -> Iterator[Report]:
        """Read one lot's lines, and yield the reports that can wait no longer."""
        read, size = list[Numbered](), 0
        if self._processes > 1:
            try:
                while size <= BATCH_CHARACTERS and (numbered := next(lines, None)):
                    read.append(numbered)
                    size += len(numbered[1])
            except Difference as cut_off:
                # A fault in an earlier line is reported first.
                yield from self.finish()
                check_lot(task, chain(read, _raising(cut_off)))
                raise
        if not read or size > BATCH_CHARACTERS:
            yield from self.finish()
            yield check_lot(task, chain(read, lines))
            return
        self._batch.append((task, read))
        self._characters += size
        if self._characters >= BATCH_CHARACTERS // 2:
            yield from self._send()

    def finish(self) -> Iterator[Report]:
        """Yield the reports of all lots so far."""
        batch, self._batch, self._characters = self._batch, [], 0
        while self._sent:
            yield from self._sent.popleft().result()
        yield from _check_all(batch)

    def close(self) -> None:
        """Stop the processes."""
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def _send(self) -> Iterator[Report]:
        if self._pool is None:
            # What the first batch makes Python load and build, the processes then inherit.
            yield from self.finish()
            self._pool = _pool_of(self._processes)
            self._processes = self._processes if self._pool else 1
            return
        self._sent.append(self._pool.submit(_check_all, self._batch))
        self._batch, self._characters = [], 0
        if len(self._sent) > 2 * self._processes:
            yield from self._sent.popleft().result()


def _check_all(batch: _Batch) -> list[Report]:
    return [check_lot(task, lines) for task, lines in batch]


def _raising(error: Exception) -> Iterator[Numbered]:
    yield from ()
    raise error


def _pool_of(processes: int) -> ProcessPoolExecutor | None:
    """None on a system that has no fork, or no semaphores."""
    with suppress(ValueError, NotImplementedError, OSError):
        return ProcessPoolExecutor(processes, multiprocessing.get_context("fork"), _follow_parent)
    return None


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end if it is killed."""

    def end_with_it() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_it, daemon=True).start()
