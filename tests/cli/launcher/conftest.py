import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest

from attribid_cli.launcher import DataFolder, EmbeddedServers, Supervisor


@pytest.fixture
def folder(tmp_path):
    with DataFolder(tmp_path / "data") as folder:
        yield folder


@pytest.fixture
def events():
    return []


@pytest.fixture
def supervisor(folder, events):
    with Supervisor(folder, events.append) as supervisor:
        yield supervisor


@pytest.fixture(scope="session")
def running_servers():
    @contextmanager
    def running_servers(path):
        with DataFolder(path) as folder, Supervisor(folder) as supervisor:
            servers = EmbeddedServers(folder, supervisor)
            servers.start()
            yield folder, supervisor, servers

    return running_servers


@pytest.fixture(scope="session")
def eventually():
    def eventually(condition):
        deadline = time.monotonic() + 60
        while not (result := condition()) and time.monotonic() < deadline:
            time.sleep(0.01)
        return result

    return eventually


@pytest.fixture(scope="session")
def living():
    """Leaves out zombies, which stay for good where the init process reaps nothing."""

    def is_alive(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return lambda processes: [process for process in processes if is_alive(process)]


@pytest.fixture
def python():
    """Starts a Python program, and kills it after the test."""
    started = []

    def python(source, *args):
        argv = [sys.executable, "-c", source, *map(str, args)]
        process = subprocess.Popen(argv, stdout=subprocess.PIPE, text=True, start_new_session=True)
        started.append(process)
        return process

    yield python
    for process in started:
        with process:
            process.kill()
