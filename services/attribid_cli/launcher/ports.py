"""Choosing and checking TCP ports."""

import errno
import secrets
import socket

from attribid_cli.launcher.errors import LaunchError

LOOPBACK = "127.0.0.1"

# These ports are below the range that systems use for outgoing connections. Binding to port 0 gives
# a port from that range, which any client could take while the server restarts.
_CANDIDATES = range(15000, 32000)
_ATTEMPTS = 200
_chosen: set[int] = set()


def free_port(host: str = LOOPBACK) -> int:
    """A port that is free now, and that this process has not been given before."""
    for _ in range(_ATTEMPTS):
        port = secrets.choice(_CANDIDATES)
        if port not in _chosen and _is_free(host, port):
            _chosen.add(port)
            return port
    raise LaunchError(f"Found no free port on {host}. Stop some other servers and try again.")


def require_free(host: str, *ports: int) -> None:
    needed = " and ".join(map(str, ports))
    for port in ports:
        if not 0 < port < 65536:
            raise LaunchError(f"Attribid would need ports {needed}. Choose a port from 1 to 65534.")
        if not _is_free(host, port):
            raise LaunchError(
                f"Port {port} on {host} is in use, and Attribid needs {needed}. "
                "Stop the program that uses it, or choose another port."
            )


def http_url(host: str, port: int) -> str:
    """Where a client on this machine reaches a server that listens on `host`."""
    host = {"": LOOPBACK, "0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _is_free(host: str, port: int) -> bool:
    try:
        with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            # The servers set this too, so that the last run's closed connections do not block the
            # port.
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((host, port))
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            return False
        raise LaunchError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. "
            "Choose an address of this machine and a port above 1023."
        ) from error
    return True
