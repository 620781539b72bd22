"""One Tryton for all of these tests. Each test has suppliers and requests of its own."""

from contextlib import closing

import pytest

from attribid_worker.erp.tryton import connect
from tests.erp.company import Company
from tests.erp.server import ENVIRONMENT, Server
from tests.market import require


@pytest.fixture(scope="session")
def tryton(tmp_path_factory):
    require((ENVIRONMENT / "bin/trytond").exists(), "Tryton; run `make test-erp`")
    server = Server(tmp_path_factory.mktemp("tryton"))
    try:
        server.start()
        yield server
    finally:
        server.kill()


@pytest.fixture(scope="session")
def company(tryton):
    founded = Company(tryton)
    with closing(founded.rpc):
        yield founded


@pytest.fixture(scope="session")
def connector(tryton, company):
    with closing(connect(tryton.url())) as connected:
        yield connected


@pytest.fixture(scope="session")
def car(company):
    return company.product()
