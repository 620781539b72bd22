"""Importing a buyer's own sheet."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from attribid_client.calls import Call, upload
from attribid_client.transport import operation
from attribid_schemas.sheets import SheetImport, SheetOptions


class SheetOperations:
    """From a spreadsheet to a draft."""

    @operation
    def import_sheet(
        self,
        sheet: bytes,
        currency: str | None = None,
        title: str | None = None,
        options: SheetOptions | Mapping[str, Any] | None = None,
        *,
        idempotency_key: str | None = None,
    ) -> Call[SheetImport]:
        """Make a draft of clock lots from the content of a CSV, xlsx, xls or ods file."""
        chosen = SheetOptions.model_validate(options or {})
        query = chosen.model_dump() | {
            "currency": currency,
            "title": title,
            "columns": ",".join(f"{key}:{role}" for key, role in chosen.columns.items()) or None,
            "skip_rows": ",".join(map(str, chosen.skip_rows)) or None,
        }
        media_type = "application/octet-stream"
        call = upload("POST", SheetImport, "/v1/imports/sheet", sheet, media_type, **query)
        if idempotency_key:
            return replace(call, headers={**call.headers, "Idempotency-Key": idempotency_key})
        return call
