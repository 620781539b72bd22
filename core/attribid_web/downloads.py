"""Files go out as downloads only, so that none is ever shown as a page of ours."""

import re
from urllib.parse import quote

from fastapi import Response

BYTES = "application/octet-stream"


def download_headers(name: str) -> dict[str, str]:
    """The name goes percent-encoded, with a plain one for old clients."""
    plain = re.sub(r"[^A-Za-z0-9._-]", "_", name)
    encoded = quote(re.sub(r"[/\\]", "_", name), safe="")
    return {
        "Content-Disposition": f"attachment; filename=\"{plain}\"; filename*=UTF-8''{encoded}",
        "Content-Security-Policy": "sandbox; default-src 'none'",
        "X-Content-Type-Options": "nosniff",
    }


def download(data: bytes, name: str) -> Response:
    """A file to save."""
    return Response(data, headers=download_headers(name), media_type=BYTES)
