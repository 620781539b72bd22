"""Real servers for the tests: one stack for each test process, and more for those that break it."""

import gc
import subprocess
import sys
from contextlib import ExitStack, closing

import psycopg
import pytest

from attribid_cli.launcher import LocalStack
from attribid_cli.launcher.ports import free_port
from attribid_store.settings import Settings
from attribid_store.unit_of_work import Store
from tests.market import Market, answers, eventually

# With every package and test module loaded, collecting at the default rate slows the tests.
gc.set_threshold(20_000)

SERVER_FIXTURES = {"stack", "own_stack", "cluster", "chromium"}
#: The markers that have a target of their own in the Makefile.
STAGES = {"accessibility", "bench", "connections", "deploy", "erp", "install", "slow", "stress"}


def pytest_addoption(parser):
    parser.addoption("--no-servers", action="store_true", help="Leave out tests that need a server")


def names_marker(path, marker):
    return f"mark.{marker}" in path.read_text(encoding="utf-8")


def pytest_ignore_collect(collection_path, config):
    """A stage imports only the test files that name its marker."""
    marker = config.getoption("markexpr")
    if marker in STAGES and collection_path.match("test_*.py"):
        # An answer of False would overrule pytest's own reasons to ignore a file.
        return not names_marker(collection_path, marker) or None
    return None


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    """Refuse a test that its stage would not find. `make test` collects every file."""
    report = yield
    tests = [each for each in report.result if isinstance(each, pytest.Item)]
    for path, marker in {(test.path, mark.name) for test in tests for mark in test.iter_markers()}:
        if marker in STAGES and not names_marker(path, marker):
            report.outcome = "failed"
            report.longrepr = (
                f"`make test-{marker}` would not find this file's tests. "
                f"Write `pytest.mark.{marker}` in the file itself."
            )
    return report


def pytest_collection_modifyitems(config, items):
    if config.getoption("--no-servers"):
        slow = [
            item
            for item in items
            if item.get_closest_marker("server") or SERVER_FIXTURES & set(item.fixturenames)
        ]
        config.hook.pytest_deselected(items=slow)
        left_out = set(slow)
        items[:] = [item for item in items if item not in left_out]


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    env = {
        "ATTRIBID_WEBHOOK_NETWORKS": "127.0.0.1",
        "ATTRIBID_SUPPLIER_WEBHOOK_NETWORKS": "127.0.0.2",
    }
    with LocalStack(tmp_path_factory.mktemp("stack") / "data", env=env) as running:
        yield running


@pytest.fixture
def market(stack):
    with closing(Market(stack)) as opened:
        yield opened


@pytest.fixture(scope="module")
def own_stack(tmp_path_factory):
    """For tests that kill processes, or count everything in the database."""
    with LocalStack(tmp_path_factory.mktemp("own") / "data") as running:
        yield running


@pytest.fixture
def own_market(own_stack):
    own_stack.wait_ready()
    with closing(Market(own_stack)) as opened:
        yield opened


@pytest.fixture
def sql(stack):
    with psycopg.connect(stack.database_url, autocommit=True) as connection:
        yield connection


@pytest.fixture
def store(stack):
    with closing(Store(Settings.from_env(stack.env))) as opened:
        yield opened


@pytest.fixture
def extra_process(stack):
    """Starts one more process of a service, with settings of its own, and gives its URL."""
    with ExitStack() as running:

        def start(service, **settings):
            port = free_port("127.0.0.1")
            argv = [sys.executable, "-m", "attribid_cli", "serve", service, "--port", str(port)]
            process = subprocess.Popen(argv, env=stack.env | settings, stderr=subprocess.DEVNULL)
            running.enter_context(process)
            running.callback(process.terminate)
            eventually(lambda: answers(f"http://127.0.0.1:{port}/readyz"))
            return f"http://127.0.0.1:{port}"

        yield start
