"""The parts that all URLs have. No error message here repeats a value that may be a password."""

import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

_ESCAPE_ADVICE = "In a password, write / ? # @ % and spaces as %2F %3F %23 %40 %25 and %20."
_URL = re.compile(r"([a-z+]+)://(?:([^/?#]*)@)?([^/?#@\s]*)(?:/([^?#@]*))?(?:\?([^#]*))?")
_HOST = re.compile(r"(?:\[([0-9a-fA-F:.]+)\]|([\w.-]*))(?::([0-9]*))?")


class UrlError(ValueError):
    """The URL cannot work. The message names the part that is wrong, and the fix."""


class Parts(NamedTuple):
    """A URL's parts, with their percent escapes decoded."""

    scheme: str
    username: str
    password: str
    #: Each host's name, and its port if it has one.
    hosts: list[tuple[str, int | None]]
    path: list[str]
    options: dict[str, str]


def split(url: str, schemes: Collection[str]) -> Parts:
    """Split a URL that has one of these schemes. It may list several hosts, with commas."""
    scheme, _, rest = url.partition("://")
    if scheme.lower() not in schemes:
        raise UrlError(f"It must start with {' or '.join(f'{each}://' for each in schemes)}.")
    if not (match := _URL.fullmatch(f"{scheme.lower()}://{rest}")):
        raise malformed()
    scheme, login, hosts, path, query = match.groups("")
    username, _, password = login.partition(":")
    options: dict[str, str] = {}
    for pair in filter(None, query.split("&")):
        name, _, value = pair.partition("=")
        if not re.fullmatch(r"\w+", name):
            raise malformed()
        if name in options:
            raise UrlError(f"The option {name} is given twice. Remove one.")
        options[name] = _decoded(value)
    segments = [_decoded(each) for each in path.split("/") if each]
    addresses = [_host(each) for each in hosts.split(",")]
    return Parts(scheme, _decoded(username), _decoded(password), addresses, segments, options)


def malformed() -> UrlError:
    """The error for a URL that cannot be split into its parts."""
    return UrlError(f"The URL is malformed. {_ESCAPE_ADVICE}")


def port(text: str) -> int:
    """Read a TCP port."""
    if not re.fullmatch("[0-9]{1,5}", text) or not 0 < int(text) < 65536:
        raise UrlError(f"A port must be a number from 1 to 65535. {_ESCAPE_ADVICE}")
    return int(text)


def require_known(options: Mapping[str, str], known: Collection[str]) -> None:
    """Refuse an option that Attribid would otherwise ignore."""
    for name in options:
        if name not in known:
            raise UrlError(
                f"The option {name} is not supported. Remove it; "
                "docs/connections.md lists the supported options."
            )


def require_choice(name: str, value: str, choices: Collection[str]) -> None:
    """Refuse a value that is not one of the choices."""
    if value not in choices:
        raise UrlError(f"The option {name} must be one of: {', '.join(choices)}.")


def require_file(name: str, path: str) -> None:
    """Refuse an option that names a file or folder which this process cannot read."""
    if not os.access(path, os.R_OK):
        raise UrlError(
            f"The option {name} names {Path(path).absolute()}, which cannot be read. "
            "Give the full path of a file that this user can read."
        )


def _host(text: str) -> tuple[str, int | None]:
    if not (match := _HOST.fullmatch(text)):
        raise malformed()
    return match[1] or match[2], port(match[3]) if match[3] else None


def _decoded(text: str) -> str:
    try:
        return unquote(text, errors="strict")
    except UnicodeDecodeError:
        raise UrlError("A percent escape is not UTF-8. Write a percent sign as %25.") from None
