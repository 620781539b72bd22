"""Sends files as downloads, so that a browser never shows an uploaded file as one of our pages."""

import re
from urllib.parse import quote

from fastapi import Response

BYTES = "application/octet-stream"


def download_headers(name: str) -> dict[str, str]:
    """The headers of a download. The name is percent-encoded, with an ASCII one for old clients."""
    plain = re.sub(r"[^A-Za-z0-9._-]", "_", name)
    encoded = quote(re.sub(r"[/\\]", "_", name), safe="")
    return {
        "Content-Disposition": f"attachment; filename=\"{plain}\"; filename*=UTF-8''{encoded}",
        "Content-Security-Policy": "sandbox; default-src 'none'",
        "X-Content-Type-Options": "nosniff",
    }


def download(data: bytes, name: str) -> Response:
    """A response that the browser saves as a file."""
    return Response(data, headers=download_headers(name), media_type=BYTES)
