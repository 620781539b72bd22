"""Trials over several processes. Each has a seed of its own, so their number changes nothing."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field

from attribid_lab.experiments.summaries import Batch
from attribid_lab.experiments.trials import Measured, Trial, measure

#: Told, as each trial ends, how many have ended and about how many there will be.
Progress = Callable[[int, int], None]
Trials = tuple[Trial, ...]


@dataclass
class Runner:
    """Runs one batch at a time, and none twice."""

    measure_all: Callable[[Trials], Iterator[Measured]]
    progress: Progress
    foreseen: int
    _done: int = 0
    _batches: dict[Trials, Batch] = field(default_factory=dict)

    def run(self, trials: Trials) -> Batch:
        """The results are in the trials' order."""
        if trials not in self._batches:
            results = []
            for result in self.measure_all(trials):
                results.append(result)
                self._done += 1
                self.progress(self._done, max(self._done, self.foreseen))
            self._batches[trials] = Batch(trials, results)
        return self._batches[trials]


@contextmanager
def runner(processes: int, progress: Progress, foreseen: int) -> Iterator[Runner]:
    """With one process, the trials run in this one."""
    if processes == 1:
        yield Runner(lambda trials: map(measure, trials), progress, foreseen)
        return
    # Forking is unsafe beside the progress bar's thread. Ctrl-C is for the parent to handle.
    pool = ProcessPoolExecutor(
        processes,
        multiprocessing.get_context("spawn"),
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    )
    try:
        yield Runner(lambda trials: pool.map(measure, trials), progress, foreseen)
    finally:
        pool.shutdown(cancel_futures=True)
