"""Real servers for the tests: one stack for each test process, and more for those that break it."""

from contextlib import closing

import psycopg
import pytest

from attribid_cli.launcher import LocalStack
from attribid_store.settings import Settings
from attribid_store.work import Store
from tests.market import Market


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    with LocalStack(tmp_path_factory.mktemp("stack") / "data") as running:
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
