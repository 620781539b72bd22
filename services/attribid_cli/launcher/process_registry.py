"""The record of what a launcher has running, for those who clear up if it is killed."""

import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from attribid_cli.launcher import watchdog
from attribid_cli.launcher.errors import LaunchError
from attribid_cli.launcher.folder import DataFolder
from attribid_cli.launcher.watchdog import ProcessTree, Resources

REGISTRY_FILE = "processes.json"


class ProcessRegistry:
    """Every change goes to a watchdog process, and to a file in case that is killed as well."""

    def __init__(self, folder: DataFolder) -> None:
        """Clear up after the folder's last launcher, then start the watchdog."""
        self._folder = folder
        earlier = Resources.from_json(folder.read_private(REGISTRY_FILE) or "")
        # A copy of a folder in use lists processes that are alive and not ours to end.
        if earlier is not None and earlier.folder_identity == folder.identity:
            earlier.clean_up()
        self._resources = Resources(folder.identity)
        self._watchdog = subprocess.Popen(
            [sys.executable, "-P", watchdog.__file__],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def add(self, tree: ProcessTree) -> None:
        self._resources.trees.append(tree)
        self._publish()

    def remove(self, tree: ProcessTree) -> None:
        self._resources.trees.remove(tree)
        self._publish()

    def add_scratch_folder(self, path: Path) -> None:
        self._resources.scratch_folders.append(str(path))
        self._publish()

    def close(self) -> None:
        self._resources.clean_up()
        with self._watchdog:
            self._watchdog.kill()
        with suppress(OSError):
            (self._folder.path / REGISTRY_FILE).unlink()

    def _publish(self) -> None:
        # Neither a dead watchdog nor a full disk is a reason not to restart or stop a child.
        line = self._resources.to_json() + "\n"
        if self._watchdog.stdin is not None:
            with suppress(OSError):
                self._watchdog.stdin.write(line.encode())
        with suppress(LaunchError):
            self._folder.write_private(REGISTRY_FILE, line)
