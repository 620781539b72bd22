"""Running the cases."""

import os
import platform
import tempfile
import time
from collections.abc import Callable, Collection
from contextlib import closing
from pathlib import Path

from attribid_cli.bench import awards, closes, footprint, growth, intake, live, pages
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
    cases: Collection[str], quick: bool, soak_minutes: int, progress: Callable[[str], None]
) -> Json:
    """The figures of these cases, or of all; or, with ``soak_minutes``, of the soak alone."""
    machine = {"cores": os.cpu_count(), "python": platform.python_version()}
    with tempfile.TemporaryDirectory(prefix="attribid-bench-") as folder:
        progress("Starting a stack")
        began = time.perf_counter()
        with (
            LocalStack(Path(folder) / "data", env=_ENV) as stack,
            closing(Rig(stack, QUICK if quick else FULL)) as rig,
        ):
            up_seconds = round(time.perf_counter() - began, 1)
            figures: Json = {"quick": quick, "machine": machine, "up_seconds": up_seconds}
            if soak_minutes:
                return figures | footprint.soak(rig, soak_minutes, progress)
            for name, case in CASES.items():
                if name in (cases or CASES):
                    progress(f"Measuring: {name}")
                    rig.settle()
                    figures |= case(rig)
    return figures
