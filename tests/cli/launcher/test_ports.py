import secrets
import socket
import subprocess
import sys

import pytest

from attribid_cli.launcher import LaunchError, LocalStack
from attribid_cli.launcher.ports import LOOPBACK, free_port, http_url, require_free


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


def test_another_process_is_not_given_a_port_whose_server_has_not_started():
    first = free_port(count=2)
    draws = f"iter([{first}, {first + 1}, *range(15000, 15100)])"
    other = (
        f"import secrets; draws = {draws}; secrets.choice = lambda _: next(draws); "
        "from attribid_cli.launcher.ports import free_port; print(free_port())"
    )
    given = int(subprocess.check_output([sys.executable, "-c", other]))
    assert given not in (first, first + 1)
    socket.create_server((LOOPBACK, first)).close()


def test_the_database_is_not_given_a_port_that_the_user_named(monkeypatch):
    with socket.create_server((LOOPBACK, 0)) as server:
        named = server.getsockname()[1]
    require_free(LOOPBACK, named)
    draws = iter([named, *range(15000, 15100)])
    monkeypatch.setattr(secrets, "choice", lambda _: next(draws))
    assert free_port() != named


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
