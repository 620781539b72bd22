"""What a process is told through its environment."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self
from urllib.parse import urlsplit

_REQUESTS_PER_SECOND = 300


class SettingsError(Exception):
    """A setting is missing or wrong. The message names it and the fix."""


@dataclass(frozen=True)
class Settings:
    """Where the servers are, and the operator's choices."""

    database_url: str = field(repr=False)
    redis_url: str = field(default="", repr=False)
    secret_key: str = field(default="", repr=False)
    requests_per_second: int = _REQUESTS_PER_SECOND

    @classmethod
    def from_env(cls, env: Mapping[str, str] = os.environ, *, needs_redis: bool = True) -> Self:
        """Read the ``ATTRIBID_`` variables."""
        database = _url(env, "ATTRIBID_DATABASE_URL", "postgresql://user:password@host/attribid")
        redis = ""
        if needs_redis:
            redis = _url(env, "ATTRIBID_REDIS_URL", "redis://:password@host:6379/0")
        return cls(
            database,
            redis,
            secret_key=env.get("ATTRIBID_SECRET_KEY", ""),
            requests_per_second=_count(env, "ATTRIBID_REQUESTS_PER_SECOND", _REQUESTS_PER_SECOND),
        )

    @property
    def dsn(self) -> str:
        """The database's URL without a driver's name, as libpq and asyncpg read it."""
        return "postgresql://" + self.database_url.partition("://")[2]


def _url(env: Mapping[str, str], name: str, example: str) -> str:
    url = env.get(name, "")
    if not url:
        raise SettingsError(f"{name} is not set. Set it, as in {example}, or use `attribid up`.")
    try:
        parts = urlsplit(url)
        usable = parts.scheme.startswith(example[:5]) and parts.port != 0
    except ValueError:
        usable = False
    if not usable:
        raise SettingsError(f"{name} is not a usable URL. Write it as {example}.")
    return url


def _count(env: Mapping[str, str], name: str, default: int) -> int:
    text = env.get(name) or str(default)
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise SettingsError(f"{name} is not a whole number. Write one, such as {default}.")
    return int(text)
