"""The record of what a launcher has running, for those who clear up if it is killed."""

import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from attribid_cli.launcher import orphans
from attribid_cli.launcher.errors import LaunchError
from attribid_cli.launcher.folder import DataFolder
from attribid_cli.launcher.orphans import Belongings, Family

LEDGER_FILE = "processes.json"


class Ledger:
    """Every change goes to a watchdog process, and to a file in case that is killed as well."""

    def __init__(self, folder: DataFolder) -> None:
        """Clear up after the folder's last launcher, then start the watchdog."""
        self._folder = folder
        earlier = Belongings.from_json(folder.read_private(LEDGER_FILE) or "")
        # A copy of a folder in use lists processes that are alive and not ours to end.
        if earlier is not None and earlier.folder_identity == folder.identity:
            earlier.clear_up()
        self._belongings = Belongings(folder.identity)
        self._watchdog = subprocess.Popen(
            [sys.executable, "-P", orphans.__file__],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def add(self, family: Family) -> None:
        self._belongings.families.append(family)
        self._publish()

    def remove(self, family: Family) -> None:
        self._belongings.families.remove(family)
        self._publish()

    def add_scratch_folder(self, path: Path) -> None:
        self._belongings.scratch_folders.append(str(path))
        self._publish()

    def close(self) -> None:
        self._belongings.clear_up()
        with self._watchdog:
            self._watchdog.kill()
        with suppress(OSError):
            (self._folder.path / LEDGER_FILE).unlink()

    def _publish(self) -> None:
        # Neither a dead watchdog nor a full disk is a reason not to restart or stop a child.
        line = self._belongings.to_json() + "\n"
        if self._watchdog.stdin is not None:
            with suppress(OSError):
                self._watchdog.stdin.write(line.encode())
        with suppress(LaunchError):
            self._folder.write_private(LEDGER_FILE, line)
