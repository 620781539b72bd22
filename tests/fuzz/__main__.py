"""Fuzzes the readers with atheris: `python -m tests.fuzz [TARGET...] --seconds 50`.

Each target runs in a process of its own, one after the other. The exit status is 1 if anything was
found. An input that is kept begins with a line that names its reader, and the file follows.
"""

import argparse
import subprocess
import sys
from pathlib import Path

from tests.fuzz.targets import TARGETS


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("targets", nargs="*", help=f"by default all of: {', '.join(TARGETS)}")
    parser.add_argument("--seconds", type=int, default=50, help="of CPU time, for each target")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--folder", type=Path, default=Path(".fuzz"), help="for inputs and logs")
    options = parser.parse_args()
    if unknown := set(options.targets) - set(TARGETS):
        parser.error(f"{min(unknown)} is not a target; choose from {', '.join(TARGETS)}")
    failed = False
    for name in options.targets or TARGETS:
        folder = options.folder / name
        folder.mkdir(parents=True, exist_ok=True)
        arguments = map(str, (name, folder, options.seconds, options.seed))
        with (folder / "log").open("w") as log:
            argv = [sys.executable, "-m", "tests.fuzz.campaign", *arguments]
            status = subprocess.run(argv, stderr=log, check=False).returncode
        if status:
            failed = True
            print(f"{name}: failed; see {folder}", flush=True)
    return failed


if __name__ == "__main__":
    sys.exit(main())
