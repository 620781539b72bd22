import pytest

from tests.connections.servers import running_servers


@pytest.fixture(scope="module")
def servers(tmp_path_factory):
    with running_servers(tmp_path_factory.mktemp("servers")) as running:
        yield running


@pytest.fixture(scope="module")
def postgres(servers):
    return servers.postgres()
