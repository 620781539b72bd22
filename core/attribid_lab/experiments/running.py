"""Runs trials on several processes. Each trial has its own seed, so the results do not vary."""

import multiprocessing
import signal
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

from attribid_lab.experiments.summaries import Batch
from attribid_lab.experiments.trials import Trial, measure

#: Called after each trial with the number that have ended and the approximate total.
Progress = Callable[[int, int], None]
Input = TypeVar("Input", bound=Hashable)
Result = TypeVar("Result")


@dataclass
class Runner:
    """Runs one batch of trials at a time, and remembers the results so that none runs twice."""

    #: The built-in ``map``, or that of a process pool.
    map: Callable[..., Iterator[Any]]
    progress: Progress
    foreseen: int
    _done: int = 0
    _results: dict[Hashable, list[Any]] = field(default_factory=dict)

    def run(self, trials: tuple[Trial, ...]) -> Batch:
        """Measure trials of the paper's experiments."""
        return Batch(trials, self.results(measure, trials))

    def results(self, play: Callable[[Input], Result], trials: tuple[Input, ...]) -> list[Result]:
        """The result of each trial, in the trials' order."""
        if (play, trials) not in self._results:
            results = []
            for result in self.map(play, trials):
                results.append(result)
                self._done += 1
                self.progress(self._done, max(self._done, self.foreseen))
            self._results[play, trials] = results
        return self._results[play, trials]


@contextmanager
def runner(processes: int, progress: Progress, foreseen: int) -> Iterator[Runner]:
    """With one process, the trials run in this one."""
    if processes == 1:
        yield Runner(map, progress, foreseen)
        return
    # Forking is unsafe beside the progress bar's thread. Ctrl-C is for the parent to handle.
    pool = ProcessPoolExecutor(
        processes,
        multiprocessing.get_context("spawn"),
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    )
    try:
        yield Runner(pool.map, progress, foreseen)
    finally:
        pool.shutdown(cancel_futures=True)
