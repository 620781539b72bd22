"""Choosing and checking TCP ports."""

import errno
import secrets
import socket
from collections import deque

from attribid_cli.launcher.errors import LaunchError

LOOPBACK = "127.0.0.1"

# These ports are below the range that systems use for outgoing connections. Binding to port 0 gives
# a port from that range, which any client could take while the server restarts.
_CANDIDATES = range(15000, 32000)
_ATTEMPTS = 200
_MOST_CLAIMS = 64
_chosen: set[int] = set()
_claims: deque[socket.socket] = deque()


def free_port(host: str = LOOPBACK, count: int = 1) -> int:
    """The first of `count` free ports in a row, which no other caller has been given."""
    for _ in range(_ATTEMPTS):
        first = secrets.choice(_CANDIDATES)
        ports = range(first, first + count)
        if all(port not in _chosen and _is_free(host, port) and _claim(port) for port in ports):
            return first
    raise LaunchError(f"Found no free port on {host}. Stop some other servers and try again.")


def require_free(host: str, *ports: int) -> None:
    """Refuse ports that are in use, and keep `free_port` from giving these to another server."""
    needed = " and ".join(map(str, ports))
    for port in ports:
        if not 0 < port < 65536:
            raise LaunchError(f"Attribid would need ports {needed}. Choose a port from 1 to 65534.")
        if not _is_free(host, port):
            raise LaunchError(
                f"Port {port} on {host} is in use, and Attribid needs {needed}. "
                "Stop the program that uses it, or choose another port."
            )
        _claim(port)


def http_url(host: str, port: int) -> str:
    """Where a client on this machine reaches a server that listens on `host`."""
    host = {"": LOOPBACK, "0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _claim(port: int) -> bool:
    """Keep a port for a server that may take seconds to start. Returns whether it was unclaimed.

    The claim is the UDP port of the same number. It does not hinder the server, other processes
    can see it, and it ends with this process.
    """
    _chosen.add(port)
    claim = socket.socket(type=socket.SOCK_DGRAM)
    try:
        claim.bind((LOOPBACK, port))
    except OSError:
        claim.close()
        return False
    _claims.append(claim)
    if len(_claims) > _MOST_CLAIMS:
        _claims.popleft().close()
    return True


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
