"""One attempt at one delivery, signed as Standard Webhooks specifies."""

import asyncio
import base64
import hmac
import re
import ssl
import time
from collections.abc import Sequence
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache
from typing import NamedTuple

import certifi
import httpx

from attribid_worker.webhooks.targets import Network, RefusedTarget, Resolver, resolve, vetted

ATTEMPT_SECONDS = 15


class Outcome(NamedTuple):
    """The receiver's HTTP status, or the reason why there was no response."""

    status: int | None
    error: str | None = None
    #: How long the receiver asks us to wait, in its Retry-After header.
    retry_after_seconds: float = 0


def signed_headers(message_id: str, body: bytes, secrets: Sequence[bytes]) -> dict[str, str]:
    """The headers of a delivery, with one signature for each secret."""
    timestamp = str(int(time.time()))
    content = f"{message_id}.{timestamp}.".encode() + body
    signatures = (base64.b64encode(hmac.digest(each, content, "sha256")) for each in secrets)
    return {
        "content-type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": timestamp,
        "webhook-signature": " ".join(f"v1,{each.decode()}" for each in signatures),
    }


def new_client() -> httpx.AsyncClient:
    """A client that follows no redirect and uses no proxy. Both would avoid the address check."""
    return httpx.AsyncClient(
        verify=_tls_context(),
        trust_env=False,
        follow_redirects=False,
        timeout=httpx.Timeout(None, connect=5),
    )


@cache
def _tls_context() -> ssl.SSLContext:
    """Trust the system's authorities, with SSL_CERT_FILE and SSL_CERT_DIR, or else certifi's."""
    paths = ssl.get_default_verify_paths()
    return ssl.create_default_context(
        cafile=None if paths.cafile or paths.capath else certifi.where()
    )


def retry_after_seconds(header: str) -> float:
    """Read a Retry-After header, which holds seconds or a date. An invalid one counts as 0."""
    if re.fullmatch("[0-9]+", header):
        return float(header)
    try:
        moment = parsedate_to_datetime(header)
    except (ValueError, OverflowError):
        return 0
    return max(0, (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds())


async def attempt(
    client: httpx.AsyncClient,
    url: str,
    headers: dict[str, str],
    body: bytes,
    allowed: Sequence[Network],
    resolver: Resolver = resolve,
) -> Outcome:
    """Post the body. The time limit covers the whole request, even if the response trickles in."""
    try:
        async with asyncio.timeout(ATTEMPT_SECONDS):
            target = httpx.URL(url)
            *others, last = await vetted(target.raw_host.decode(), allowed, resolver)
            for address in others:
                try:
                    return await _post(client, target, address, headers, body)
                except (httpx.ConnectError, httpx.ConnectTimeout):
                    continue
            return await _post(client, target, last, headers, body)
    except RefusedTarget as refusal:
        return Outcome(None, str(refusal))
    except TimeoutError:
        return Outcome(None, f"No answer within {ATTEMPT_SECONDS} seconds.")
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        return Outcome(None, f"{type(error).__name__}: {ascii(str(error))[1:-1][:200]}")


async def _post(
    client: httpx.AsyncClient, target: httpx.URL, address: str, headers: dict[str, str], body: bytes
) -> Outcome:
    async with client.stream(
        "POST",
        target.copy_with(host=address),
        content=body,
        headers=headers | {"host": target.netloc.decode()},
        extensions={"sni_hostname": target.raw_host.decode()},
    ) as response:
        wait = retry_after_seconds(response.headers.get("retry-after", ""))
        return Outcome(response.status_code, retry_after_seconds=wait)
