"""Redis's URL, for one server or for a group that Sentinel manages."""

import re
import ssl
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from attribid_store.urls import parts
from attribid_store.urls.parts import UrlError

_SCHEMES = ("redis", "rediss", "redis+sentinel", "rediss+sentinel")
_TLS_FILES = ("ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile")
_TLS_TEXTS = ("ssl_ca_data", "ssl_password", "ssl_ciphers")
_TLS = (*_TLS_FILES, *_TLS_TEXTS, "ssl_cert_reqs", "ssl_check_hostname")
_SECONDS = ("socket_timeout", "socket_connect_timeout", "health_check_interval")
_SENTINEL = ("sentinel_username", "sentinel_password")
_OTHERS = ("db", "socket_keepalive", "client_name")


@dataclass(frozen=True)
class RedisUrl:
    """Where Redis is, and how to connect to it. Options have the names that redis-py uses."""

    #: The one server, or the Sentinels.
    hosts: list[tuple[str, int]]
    database: int
    username: str | None
    password: str | None = field(repr=False)
    #: The options for TLS. Empty for a connection without TLS.
    tls: Mapping[str, Any] = field(repr=False)
    socket_options: Mapping[str, Any]
    #: The name under which the Sentinels know the master. None without Sentinel.
    master_name: str | None
    #: The ``username`` and ``password`` for the Sentinels themselves.
    sentinel_login: Mapping[str, str] = field(repr=False)

    @classmethod
    def parse(cls, url: str) -> Self:
        """Read the URL, or raise ``UrlError``."""
        scheme, username, password, hosts, path, options = parts.split(url, _SCHEMES)
        parts.require_known(options, {*_TLS, *_SECONDS, *_SENTINEL, *_OTHERS})
        has_sentinels, has_tls = scheme.endswith("+sentinel"), scheme.startswith("rediss")
        for name in options:
            if name in _TLS and not has_tls:
                raise UrlError(f"The option {name} needs TLS. Start the URL with rediss.")
            if name in _SENTINEL and not has_sentinels:
                raise UrlError(f"The option {name} needs a URL that starts with redis+sentinel://.")
        if len(hosts) > 1 and not has_sentinels:
            raise UrlError("Several hosts need redis+sentinel://. Redis Cluster is not supported.")
        if not all(name.isascii() for name, _ in hosts):
            raise UrlError("Write the host name in its ASCII form, which starts with xn--.")
        if has_sentinels and not path:
            raise UrlError("Name the master after the hosts: redis+sentinel://a,b,c/mymaster/0.")
        master_name = path.pop(0) if has_sentinels else None
        default_port = 26379 if has_sentinels else 6379
        return cls(
            hosts=[(name or "localhost", port or default_port) for name, port in hosts],
            database=_database("/".join(path), options),
            username=username or None,
            password=password or None,
            tls=_tls_options(options) if has_tls else {},
            socket_options=_socket_options(options),
            master_name=master_name,
            sentinel_login={
                name.removeprefix("sentinel_"): options[name]
                for name in _SENTINEL
                if name in options
            },
        )


def _database(path: str, options: Mapping[str, str]) -> int:
    number = options.get("db", path or "0")
    if path and path != number:
        raise UrlError("The option db differs from the database number in the path. Remove one.")
    if not re.fullmatch("[0-9]{1,9}", number):
        raise UrlError("The path must end with a database number, such as /0.")
    return int(number)


def _tls_options(options: Mapping[str, str]) -> dict[str, Any]:
    """Always state what to verify. Celery's own default is to verify nothing."""
    # Celery's manual writes CERT_REQUIRED, and redis-py's writes required.
    level = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    parts.require_choice("ssl_cert_reqs", level, ("required", "optional", "none"))
    verifies = level != "none"
    for name in _TLS_FILES:
        if name in options:
            parts.require_file(name, options[name])
    if "ssl_keyfile" in options and "ssl_certfile" not in options:
        raise UrlError("The option ssl_keyfile needs ssl_certfile too.")
    return {
        **{name: options[name] for name in (*_TLS_FILES, *_TLS_TEXTS) if name in options},
        "ssl_cert_reqs": ssl.CERT_REQUIRED if verifies else ssl.CERT_NONE,
        "ssl_check_hostname": _switch(options, "ssl_check_hostname") and verifies,
    }


def _socket_options(options: Mapping[str, str]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name in _SECONDS:
        if name in options:
            text = options[name]
            if not re.fullmatch(r"[0-9]+(\.[0-9]+)?", text) or not 0.1 <= float(text) <= 3600:
                raise UrlError(f"The option {name} must be a number of seconds from 0.1 to 3600.")
            found[name] = float(text)
    if "socket_keepalive" in options:
        found["socket_keepalive"] = _switch(options, "socket_keepalive")
    if "client_name" in options:
        if not re.fullmatch("[!-~]{1,100}", options["client_name"]):
            raise UrlError("The option client_name must be 1 to 100 ASCII characters, no spaces.")
        found["client_name"] = options["client_name"]
    return found


def _switch(options: Mapping[str, str], name: str) -> bool:
    value = options.get(name, "true").lower()
    parts.require_choice(name, value, ("true", "false", "1", "0", "yes", "no"))
    return value in ("true", "1", "yes")
