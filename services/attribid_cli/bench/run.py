"""Running the cases."""

import os
import platform
import tempfile
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from attribid_cli.bench import (
    awards,
    closes,
    footprint,
    growth,
    intake,
    large,
    live,
    open_lots,
    pages,
)
from attribid_cli.bench.rig import FULL, QUICK, Json, Rig
from attribid_cli.launcher import LocalStack

CASES: dict[str, Callable[[Rig], Json]] = {
    "idle": footprint.idle,
    "waiting": footprint.waiting,
    "closes": closes.measure,
    "proxies": growth.proxies,
    "late-round": growth.late_round,
    "tenfold": growth.tenfold,
    "intake": intake.measure,
    "live": live.measure,
    "award": awards.measure,
    "pages": pages.measure,
}
# The throttle still runs, but 32 keys could not otherwise send enough.
_ENV = {"ATTRIBID_REQUESTS_PER_SECOND": "1000000"}


def run_bench(
    cases: Collection[str],
    quick: bool,
    soak_minutes: int,
    progress: Callable[[str], None],
    against: Path | None = None,
) -> Json:
    """The figures of these cases, or of the usual ones; or, with ``soak_minutes``, of the soak."""
    machine = {"cores": os.cpu_count(), "python": platform.python_version()}
    figures: Json = {"quick": quick, "machine": machine}
    if soak_minutes:
        with _rig(quick, figures, progress) as rig:
            return figures | footprint.soak(rig, soak_minutes, progress)
    if chosen := [name for name in CASES if name in (cases or CASES)]:
        with _rig(quick, figures, progress) as rig:
            for name in chosen:
                progress(f"Measuring: {name}")
                rig.settle()
                figures |= CASES[name](rig)
    # These two need stacks that no other case has used.
    if not cases or "large" in cases:
        progress("Measuring: large")
        figures |= large.measure(quick, against)
    if "open-lots" in cases:
        with _rig(quick, figures, progress) as rig:
            progress("Measuring: open-lots")
            figures |= open_lots.measure(rig, quick, progress)
    return figures


@contextmanager
def _rig(quick: bool, figures: Json, progress: Callable[[str], None]) -> Iterator[Rig]:
    with tempfile.TemporaryDirectory(prefix="attribid-bench-") as folder:
        progress("Starting a stack")
        began = time.perf_counter()
        with (
            LocalStack(Path(folder) / "data", env=_ENV) as stack,
            closing(Rig(stack, QUICK if quick else FULL)) as rig,
        ):
            figures["up_seconds"] = round(time.perf_counter() - began, 1)
            yield rig
