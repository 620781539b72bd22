"""``python -m tests.schedules --schedules 10000 --seed 1``"""

import argparse
import gc
import json
import sys
import time
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.schedules.database import running_database
from tests.schedules.installation import installation
from tests.schedules.report import Report
from tests.schedules.schedule import run_schedule

#: Each chunk of seeds gets a new database.
CHUNK = 250


def run_chunk(seeds, *, prints_steps):
    report = Report()
    with (
        TemporaryDirectory(prefix="attribid-schedules-") as folder,
        running_database(Path(folder) / "data") as database,
        installation(database) as installed,
    ):
        for seed in seeds:
            started = time.process_time()
            outcome = run_schedule(installed, seed)
            report += Report.of(outcome, time.process_time() - started)
            if outcome.faults or prints_steps:
                print(outcome, flush=True)
    return report


def main():
    parser = argparse.ArgumentParser(
        prog="python -m tests.schedules",
        description="Run the real use cases through seeded interleavings and faults.",
        epilog="It fails on any fault. From 1,000 schedules on, it also fails if a feature or a "
        "fault never occurred.",
    )
    parser.add_argument("--schedules", type=int, default=1000, help="with 1, it prints the steps")
    parser.add_argument("--seed", type=int, default=1, help="the first seed; the others follow it")
    parser.add_argument(
        "--resume",
        type=Path,
        metavar="FOLDER",
        help=f"keep a report of each {CHUNK} seeds here, and skip those that have one",
    )
    options = parser.parse_args()
    if options.schedules < 1:
        parser.error("--schedules must be 1 or more")
    gc.freeze()
    gc.set_threshold(20_000)
    total, seeds = Report(), range(options.seed, options.seed + options.schedules)
    for chunk in (seeds[start : start + CHUNK] for start in range(0, len(seeds), CHUNK)):
        kept = options.resume and options.resume / f"{chunk[0]}-{chunk[-1]}.json"
        if kept and kept.exists():
            total += Report(**json.loads(kept.read_text()))
            continue
        report = run_chunk(chunk, prints_steps=len(seeds) == 1)
        if kept:
            kept.parent.mkdir(parents=True, exist_ok=True)
            kept.write_text(json.dumps(asdict(report)))
        total += report
        print(f"Up to seed {chunk[-1]}, {len(total.failed_seeds)} failed.", flush=True)
    if len(seeds) > 1:
        print(total)
    return bool(total.failed_seeds or (total.never_seen and total.schedules >= 1000))


if __name__ == "__main__":
    sys.exit(main())
