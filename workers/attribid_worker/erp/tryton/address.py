"""Parses Tryton's URL, with the user and password in it."""

import re
from dataclasses import dataclass, field
from typing import Self

import httpx

from attribid_worker.erp.interface import ErpError

_QUERY = re.compile(rb"(?:company=([0-9]{1,18}))?")
_MALFORMED = (
    "ATTRIBID_TRYTON_URL is malformed. Write https://user:password@host:8000/database, "
    "optionally with ?company=ID, and percent-encode any / ? # or % in the password."
)


@dataclass(frozen=True)
class Address:
    #: Without user and password, since httpx logs every URL that it calls.
    endpoint: str
    user: str
    password: str = field(repr=False)
    company: int | None

    @classmethod
    def parse(cls, text: str) -> Self:
        try:
            url = httpx.URL(text)
        except httpx.InvalidURL:
            # Its message may quote a piece of the password.
            raise ErpError(_MALFORMED) from None
        path = url.raw_path.partition(b"?")[0].rstrip(b"/")
        query = _QUERY.fullmatch(url.query)
        complete = url.host and url.username and url.password and path
        if url.scheme not in {"http", "https"} or not complete or not query or url.fragment:
            raise ErpError(_MALFORMED)
        endpoint = f"{url.scheme}://{url.netloc.decode()}{path.decode()}/rpc/"
        return cls(endpoint, url.username, url.password, int(query[1]) if query[1] else None)
