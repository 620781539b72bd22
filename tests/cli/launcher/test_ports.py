import socket

import pytest

from attribid_cli.launcher import LaunchError, LocalStack
from attribid_cli.launcher.ports import LOOPBACK, free_port, http_url


def test_a_busy_port_is_refused_before_anything_starts(tmp_path):
    port = free_port()
    (tmp_path / "connection.json").write_text("{}")
    with (
        socket.create_server((LOOPBACK, port)),
        pytest.raises(LaunchError, match=f"Port {port} .* is in use"),
        LocalStack(tmp_path, port=port),
    ):
        pass

    assert sorted(path.name for path in tmp_path.rglob("*")) == ["lock", "logs", "secrets.json"]


@pytest.mark.parametrize("port", [0, 70000])
def test_a_port_out_of_range_is_refused(tmp_path, port):
    with pytest.raises(LaunchError, match="1 to 65534"), LocalStack(tmp_path, port=port):
        pass


@pytest.mark.parametrize(
    ("host", "url"),
    [
        ("0.0.0.0", "http://127.0.0.1:8000"),
        ("::", "http://[::1]:8000"),
        ("localhost", "http://localhost:8000"),
    ],
)
def test_a_url_names_an_address_that_a_client_can_use(host, url):
    assert http_url(host, 8000) == url
