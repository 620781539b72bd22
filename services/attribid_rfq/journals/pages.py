"""Downloading the journal from the console."""

from fastapi import Response
from fastapi.responses import StreamingResponse

from attribid_rfq.journals.actions import export
from attribid_rfq.pages.site import SITE
from attribid_rfq.roles import READERS
from attribid_web.calls import Call
from attribid_web.downloads import BYTES, download_headers
from attribid_web.parameters import RfqId

reads = SITE.router(READERS)


@reads.get("/rfqs/{rfq}/journal")
def download_journal(call: Call, rfq: RfqId) -> Response:
    """Download the signed journal."""
    return StreamingResponse(call.run(export, rfq), 200, download_headers(f"{rfq}.jsonl"), BYTES)
