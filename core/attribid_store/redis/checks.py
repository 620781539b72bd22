"""Checks at start that the Redis server is one that Attribid can use."""

import logging
import ssl
from contextlib import suppress
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from attribid_store.redis import clients
from attribid_store.settings import SettingsError
from attribid_store.urls.redis import RedisUrl

log = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 2
_CLUSTER = "The server runs in cluster mode, which is not supported. Use one server, or Sentinel."


def check_redis(url: RedisUrl) -> str | None:
    """Return why Redis does not answer at the moment, or None if it does.

    Raises ``SettingsError`` for a problem that waiting will not solve.
    """
    if url.tls.get("ssl_cert_reqs") == ssl.CERT_NONE:
        log.warning("Redis's certificate is not verified, because the URL has ssl_cert_reqs=none")
    try:
        if url.master_name is not None:
            _check_sentinels(url)
        with clients.client(url, _TIMEOUT_SECONDS) as server:
            server.ping()
            # An access control list may forbid INFO.
            with suppress(redis.ResponseError):
                _check_kind(url, server.info())
    except (redis.RedisError, OSError) as error:
        _refuse_if_permanent(error, "Check the user name and the password.")
        return str(error)
    return None


def _check_sentinels(url: RedisUrl) -> None:
    """Ask the first Sentinel that answers. redis-py reports every failure as "no master found"."""
    options = clients.sentinel_options(url, _TIMEOUT_SECONDS)
    for host, port in url.hosts:
        try:
            with redis.Redis(host, port, retry=Retry(NoBackoff(), 0), **options) as sentinel:
                masters = sentinel.execute_command("SENTINEL MASTERS")
        except redis.ResponseError:
            raise _unusable(f"{host}:{port} is not a Sentinel. Check its port.") from None
        except (redis.RedisError, OSError) as error:
            _refuse_if_permanent(error, "Check sentinel_username and sentinel_password.")
            continue
        if url.master_name not in masters:
            known = ", ".join(masters) or "none"
            raise _unusable(f"Sentinel has no master named {url.master_name}. It has: {known}.")
        return


def _check_kind(url: RedisUrl, info: Any) -> None:
    if info.get("cluster_enabled"):
        raise _unusable(_CLUSTER)
    if "sentinel_masters" in info:
        raise _unusable("The server is a Sentinel. Write redis+sentinel://host:26379/mymaster/0.")
    if info.get("role") == "slave" and url.master_name is None:
        raise _unusable("The server is a replica. Name the master, or use Sentinel.")


def _refuse_if_permanent(error: Exception, login_advice: str) -> None:
    text = str(error).rstrip(".")
    if "cluster mode" in text:
        raise _unusable(_CLUSTER) from None
    if isinstance(error, redis.AuthenticationError):
        raise _unusable(f"Authentication failed. {login_advice}") from None
    if "DB index is out of range" in text:
        raise _unusable("The server has no database with this number. Use a lower one.") from None
    if "CERTIFICATE_VERIFY_FAILED" in text:
        advice = "Use the host name in the certificate, and name its authority in ssl_ca_certs."
        raise _unusable(f"The server's certificate is not trusted ({text}). {advice}") from None
    # A connection that just ends may only be a server that is restarting.
    if ("[SSL" in text or "[X509" in text) and "EOF" not in text:
        raise _unusable(f"TLS failed ({text}). Check the port and the ssl_ options.") from None


def _unusable(reason: str) -> SettingsError:
    return SettingsError(f"ATTRIBID_REDIS_URL is not usable. {reason}")
