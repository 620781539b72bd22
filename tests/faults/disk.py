"""A small file system of PostgreSQL's own, which can be filled to the last byte."""

import errno
import os
import shutil
import subprocess
from contextlib import contextmanager

IS_CI = os.environ.get("CI") == "true"
#: CI's user is root or can use sudo. Nobody else is asked for that right.
_AS_ROOT = ("sudo", "--non-interactive") if IS_CI and os.geteuid() else ()
#: A tmpfs takes only as much memory as its files do.
_SIZE = "2g"
_LEFT_TO_FILL_BYTES = 2**20


class CannotMount(Exception):
    """This user or this system cannot mount a tmpfs."""


@contextmanager
def mounted_disk(path):
    path.mkdir()
    options = f"size={_SIZE},mode=0700,uid={os.geteuid()},gid={os.getegid()}"
    try:
        _run("mount", "-t", "tmpfs", "-o", options, "attribid-faults", path)
    except (OSError, subprocess.CalledProcessError) as error:
        path.rmdir()
        raise CannotMount(str(getattr(error, "stderr", error)).partition("\n")[0]) from error
    try:
        yield Disk(path)
    finally:
        _run("umount", "--lazy", path)


class Disk:
    def __init__(self, path):
        self.path = path

    def take_in(self, folder):
        """Move a folder here, with its owners, and leave a link in its place."""
        _run("mv", folder, self.path)
        folder.symlink_to(self.path / folder.name)

    @contextmanager
    def full(self):
        """Yields a function that fills whatever space has been freed since."""
        filler = self.path / "filler"
        # Shrinking it first spares writing gigabytes. What is in use can grow in between.
        for left in (_LEFT_TO_FILL_BYTES, 64 * _LEFT_TO_FILL_BYTES):
            if self._resize(shutil.disk_usage(self.path).used + left, check=False):
                break
        try:
            with filler.open("wb", buffering=0) as file:
                _fill(file)
                yield lambda: _fill(file)
        finally:
            filler.unlink(missing_ok=True)
            self._resize(_SIZE)

    def _resize(self, size, check=True):
        return _run("mount", "-o", f"remount,size={size}", self.path, check=check).returncode == 0


def _fill(file):
    try:
        while True:
            file.write(bytes(65536))
    except OSError as error:
        if error.errno != errno.ENOSPC:
            raise


def _run(*argv, check=True):
    return subprocess.run([*_AS_ROOT, *argv], check=check, capture_output=True, text=True)
