"""Runs PostgreSQL as another user, because it refuses root. No folder's permissions are widened."""

import os
import pwd
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from attribid_cli.launcher.binaries import server_env
from attribid_cli.launcher.child import Account
from attribid_cli.launcher.errors import LaunchError

_ADVICE = "Run Attribid as an ordinary user, or give the URL of a PostgreSQL server of your own."
_OWN_CWD = Path("/proc/self/cwd")


def server_account() -> Account | None:
    """The user to run PostgreSQL as, or None if it can run as the current user."""
    if os.geteuid() != 0:
        return None
    # Not "postgres": that user owns the machine's other databases.
    for name in ("nobody", "daemon"):
        with suppress(KeyError):
            entry = pwd.getpwnam(name)
            return Account(name, entry.pw_uid, entry.pw_gid)
    raise LaunchError(f"PostgreSQL cannot run as root, and there is no user 'nobody'. {_ADVICE}")


def name_for_cwd(cwd: Path, account: Account | None) -> Path:
    """The path by which a child that starts in `cwd` can reach that folder.

    PostgreSQL makes "." absolute, but the account may have no access to the parent folders. The
    kernel follows /proc/self/cwd directly to the folder, without checking its parents. `cwd` must
    be the cluster itself, because PostgreSQL changes to that folder and continues to use the path.
    """
    return _OWN_CWD if account is not None and _OWN_CWD.exists() else cwd


def hand_over(folder: Path, account: Account | None) -> None:
    """Make the account the owner of a folder that the launcher created, or of a restored copy."""
    if account is None or folder.stat().st_uid == account.uid:
        return
    try:
        # Change the top folder last, so that an interrupted run is repeated.
        for parent, folders, files in os.walk(folder, topdown=False):
            for name in folders + files:
                os.lchown(Path(parent, name), account.uid, account.gid)
        os.lchown(folder, account.uid, account.gid)
    except OSError as error:
        raise LaunchError(
            f"Cannot give {folder} to the user {account.name}: {error.strerror}. {_ADVICE}"
        ) from error


def reachable_bin_dir(
    bin_dir: Path, account: Account | None, remove_at_exit: Callable[[Path], None]
) -> Path:
    """Return `bin_dir` if the account can run its programs, or else a temporary copy owned by root.

    A path through /proc does not work here, because PostgreSQL resolves its own path to find its
    files.
    """
    if account is None or _can_run(bin_dir, account):
        return bin_dir
    # Any of these may be private, full or mounted noexec. /var/tmp is cleaned the least often.
    parents = dict.fromkeys(["/var/tmp", tempfile.gettempdir(), "/tmp"])
    for parent in parents:
        with suppress(OSError):
            scratch = Path(tempfile.mkdtemp(prefix="attribid-postgres-", dir=parent))
            remove_at_exit(scratch)
            copy = _copy_server(bin_dir, scratch)
            if _can_run(copy, account):
                return copy
    raise LaunchError(
        f"PostgreSQL cannot run as root, and the user {account.name} can run it neither from "
        f"{bin_dir} nor from a copy in {' or '.join(parents)}. {_ADVICE}"
    )


def _copy_server(bin_dir: Path, scratch: Path) -> Path:
    # The wheel's layout is kept, because initdb finds libpq by a path relative to itself.
    install = bin_dir.parent
    package = install.parent
    site = package.parent
    trees = [install / "lib", install / "share", package / ".dylibs", site / f"{package.name}.libs"]
    programs = [bin_dir / "postgres", bin_dir / "initdb"]
    for source in programs + [path for tree in trees for path in tree.rglob("*")]:
        if source.is_file() and source.suffix != ".a":
            target = scratch / source.relative_to(site)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
    for path in [*scratch.rglob("*"), scratch]:
        path.chmod(0o755)
    return scratch / bin_dir.relative_to(site)


def _can_run(bin_dir: Path, account: Account) -> bool:
    try:
        subprocess.run(
            [bin_dir / "initdb", "--version"],
            env=server_env(),
            user=account.uid,
            group=account.gid,
            extra_groups=[],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=True,
        )
    except (OSError, subprocess.CalledProcessError):
        return False
    return True
