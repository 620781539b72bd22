"""Runs all of Attribid on one machine, for `attribid up` and `attribid demo`."""

from attribid_cli.launcher.binaries import postgres_bin_dir
from attribid_cli.launcher.child import Child
from attribid_cli.launcher.errors import LaunchError
from attribid_cli.launcher.folder import DataFolder, Secrets
from attribid_cli.launcher.servers import EmbeddedServers
from attribid_cli.launcher.stack import LocalStack
from attribid_cli.launcher.supervisor import Supervisor

__all__ = [
    "Child",
    "DataFolder",
    "EmbeddedServers",
    "LaunchError",
    "LocalStack",
    "Secrets",
    "Supervisor",
    "postgres_bin_dir",
]
