"""A supplier's bid sheets, and the files that it attaches to its moves."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from attribid_client.calls import Call, download, path, upload
from attribid_client.transport import operation
from attribid_schemas.bid_notes import BidFile
from attribid_schemas.bids import SheetReceipts

_SHEET = "/v1/supplier/rfqs/{}/sheet"
_FILES = "/v1/supplier/rfqs/{}/bid-files"
_BYTES = "application/octet-stream"


class SupplierFileOperations:
    """The supplier's operations that send or fetch a file."""

    @operation
    def sheet(self, rfq: str, format: Literal["csv", "xlsx"] = "csv") -> Call[bytes]:
        """The bid sheet for the current round."""
        return download(path(_SHEET, rfq), format=format)

    @operation
    def submit_sheet(
        self,
        rfq: str,
        sheet: bytes,
        *,
        attachments: Sequence[str] = (),
        confirm_jump: bool = False,
        confirm_rfq: bool = False,
        idempotency_key: str | None = None,
    ) -> Call[SheetReceipts]:
        """Place all the bids in a filled sheet, or none. ``attachments`` go with every bid.

        ``confirm_jump`` confirms prices of 0 and prices far from your last. ``confirm_rfq``
        confirms that a sheet which names no RFQ is meant for this one.
        """
        query = {
            "attachment": list(attachments),
            "confirm_jump": confirm_jump,
            "confirm_rfq": confirm_rfq,
        }
        call = upload("POST", SheetReceipts, path(_SHEET, rfq), sheet, _BYTES, **query)
        if idempotency_key:
            return replace(call, headers={**call.headers, "Idempotency-Key": idempotency_key})
        return call

    @operation
    def upload_bid_file(self, rfq: str, name: str, data: bytes) -> Call[BidFile]:
        """Upload a file. To send it to the buyer, put its id in a move's ``attachments``."""
        return upload("POST", BidFile, path(_FILES, rfq), data, _BYTES, name=name)

    @operation
    def bid_file(self, rfq: str, file: str) -> Call[bytes]:
        """The content of a file that you have uploaded."""
        return download(path(_FILES + "/{}", rfq, file))
