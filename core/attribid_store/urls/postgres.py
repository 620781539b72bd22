"""PostgreSQL's URL. libpq parses it, and both drivers and the backup programs use the result."""

import os
import re
import ssl
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

from attribid_store.urls import parts
from attribid_store.urls.parts import UrlError

_DEFAULTS = {"connect_timeout": "2", "tcp_user_timeout": "10000"}
_NUMBERS = (
    "connect_timeout",
    "tcp_user_timeout",
    "keepalives",
    "keepalives_idle",
    "keepalives_interval",
    "keepalives_count",
)
#: The largest values that Linux accepts.
_LARGEST = {"keepalives_idle": 32767, "keepalives_interval": 32767, "keepalives_count": 127}
_FILES = ("sslrootcert", "sslcert", "sslkey", "sslcrl")
_TLS_VERSIONS = ("TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3")
#: The values that both drivers can honour.
_CHOICES = {
    "sslmode": ("disable", "allow", "prefer", "require", "verify-ca", "verify-full"),
    "sslnegotiation": ("postgres", "direct"),
    "ssl_min_protocol_version": _TLS_VERSIONS,
    "ssl_max_protocol_version": _TLS_VERSIONS,
    "sslsni": ("1",),
    "sslcompression": ("0",),
    "channel_binding": ("disable", "prefer"),
    "gssencmode": ("disable", "prefer"),
    "gsslib": ("gssapi",),
    "target_session_attrs": ("read-write", "primary", "any"),
    "load_balance_hosts": ("disable", "random"),
}
_TEXTS = (
    *("host", "port", "dbname", "user", "password", "passfile", "service", "sslpassword"),
    *("options", "application_name", "fallback_application_name", "client_encoding", "krbsrvname"),
)


@dataclass(frozen=True)
class PostgresUrl:
    """Where the database is, and how to connect to it."""

    #: libpq's parameters by name, with those from the PG* environment variables and our defaults.
    parameters: Mapping[str, str] = field(repr=False)

    @classmethod
    def parse(cls, url: str, defaults: Mapping[str, str] = _DEFAULTS) -> Self:
        """Read any URL that libpq accepts. A driver's name, as in postgresql+psycopg, is fine."""
        given = _read(url)
        # A service file takes precedence over the environment, and each driver reads it itself.
        found = dict(defaults) | ({} if "service" in given else _from_environment()) | given
        if found.get("sslrootcert") == "system":
            found |= _system_authorities(found)
        if "," in found.get("host", ""):
            # Otherwise libpq takes the first host that answers, even if it is a standby.
            found.setdefault("target_session_attrs", "read-write")
        return cls(found)

    @property
    def hosts(self) -> list[tuple[str | None, int | None]]:
        """Each host and its port, in order. None stands for the driver's default."""
        names = self.parameters.get("host", "").split(",")
        ports = self.parameters.get("port", "").split(",")
        if len(ports) not in (1, len(names)):
            raise UrlError("Give one port for all hosts, or one port for each host.")
        return [
            (name or None, parts.port(port) if port else None)
            for name, port in zip(names, ports * len(names), strict=False)
        ]

    def require_usable_by_services(self) -> None:
        """Refuse what asyncpg cannot honour. Backup and restore use only libpq, and skip this."""
        found = self.parameters
        parts.require_known(found, {*_NUMBERS, *_FILES, *_CHOICES, *_TEXTS})
        if found.get("channel_binding") == "require":
            raise UrlError(
                "The option channel_binding=require is not supported by asyncpg, the driver for "
                "bids. Remove it. "
                "To verify the server, use sslmode=verify-full&sslrootcert=system."
            )
        for name, value in found.items():
            largest = _LARGEST.get(name, 999_999_999)
            if name in _CHOICES:
                parts.require_choice(name, value, _CHOICES[name])
            elif name in _FILES and found.get("sslmode") != "disable":
                parts.require_file(name, value)
            elif name in _NUMBERS and not (re.fullmatch("[0-9]+", value) and int(value) <= largest):
                raise UrlError(f"The option {name} must be a whole number from 0 to {largest}.")
        if not re.fullmatch("utf-?8", found.get("client_encoding", "utf8"), re.IGNORECASE):
            raise UrlError("The option client_encoding must be UTF8.")
        if any(not name.isascii() for name, _ in self.hosts if name and name[0] != "/"):
            raise UrlError("Write the host name in its ASCII form, which starts with xn--.")


def _read(url: str) -> dict[str, str]:
    # Imported here, so that commands that need no database start faster.
    import psycopg
    from psycopg.conninfo import conninfo_to_dict

    scheme, separator, rest = url.partition("://")
    if not separator or not re.fullmatch(r"postgres(ql)?(\+\w+)?", scheme):
        raise UrlError("It must start with postgresql://.")
    try:
        found = conninfo_to_dict(f"postgresql://{rest}")
    except (psycopg.ProgrammingError, UnicodeError) as error:
        # libpq's other messages quote the URL, with its password.
        if unknown := re.search(r'invalid URI query parameter: "(\w+)"', str(error)):
            parts.require_known({unknown[1]: ""}, ())
        raise parts.malformed() from None
    given = {name: str(value) for name, value in found.items() if value}
    # libpq reads the rest of a password with an unescaped "@" as the start of the host's name.
    if re.search("^[^/]+@", given.get("host", "")):
        raise parts.malformed()
    return given


def _from_environment() -> dict[str, str]:
    """libpq reads variables such as PGCHANNELBINDING. asyncpg would ignore some of them."""
    from psycopg.pq import Conninfo

    return {
        option.keyword.decode(): value
        for option in Conninfo.get_defaults()
        if option.envvar and option.keyword != b"client_encoding"
        if (value := os.environ.get(option.envvar.decode()))
    }


def _system_authorities(found: Mapping[str, str]) -> dict[str, str]:
    """Name the system's file of certificate authorities.

    asyncpg does not know the word "system", and the OpenSSL inside psycopg's wheel may look for
    the file in the wrong place.
    """
    if found.get("sslmode", "verify-full") != "verify-full":
        raise UrlError("The option sslrootcert=system needs sslmode=verify-full.")
    if not (file := ssl.get_default_verify_paths().cafile):
        raise UrlError(
            "The option sslrootcert=system found no certificate authorities. "
            "Install the package ca-certificates, or name their file in SSL_CERT_FILE."
        )
    return {"sslrootcert": file, "sslmode": "verify-full"}
