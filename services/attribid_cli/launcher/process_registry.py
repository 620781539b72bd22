"""Records the processes that a launcher runs, so that they can be stopped if it is killed."""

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
    """Sends each change to a watchdog process, and to a file in case the watchdog is killed too."""

    def __init__(self, folder: DataFolder) -> None:
        """Stop what the folder's previous launcher left running, then start the watchdog."""
        self._folder = folder
        earlier = Resources.from_json(folder.read_private(REGISTRY_FILE) or "")
        # If this folder is a copy of one in use, its file lists processes that we must not stop.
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
        # A dead watchdog or a full disk must not prevent a child from restarting or stopping.
        line = self._resources.to_json() + "\n"
        if self._watchdog.stdin is not None:
            with suppress(OSError):
                self._watchdog.stdin.write(line.encode())
        with suppress(LaunchError):
            self._folder.write_private(REGISTRY_FILE, line)
