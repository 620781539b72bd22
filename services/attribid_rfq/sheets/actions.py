"""Making a draft from a sheet that has been read."""

from collections.abc import Mapping
from typing import Any

from attribid_formats.sheets import SheetReading, read_buyer_sheet
from attribid_rfq.rfqs import actions as rfqs
from attribid_schemas.problems import Refusal
from attribid_schemas.reading import validate
from attribid_schemas.rfqs import RfqRequest
from attribid_schemas.sheets import SheetImport, SheetOptions
from attribid_store.unit_of_work import Work

UNTITLED = "Imported sheet"


def create_draft(
    work: Work,
    reading: SheetReading,
    currency: str,
    title: str | None,
    settings: Mapping[str, Any] | None = None,
) -> SheetImport:
    """Store the sheet's lots as a new draft, with these other fields of ``RfqRequest``."""
    reading.require_no_faults()
    fields = {
        "title": title or reading.title or UNTITLED,
        "currency": currency,
        "lots": list(reading.lots.values()),
    }
    rfq = rfqs.create(work, validate(RfqRequest, {**(settings or {}), **fields}))
    return SheetImport(
        **dict(rfq),
        worksheets=reading.worksheets,
        header_row=reading.header_row,
        columns=reading.columns,
        rows=reading.rows,
        warnings=reading.warnings,
    )


def require_currency(data: bytes, options: SheetOptions) -> str:
    """The one currency that the sheet's prices are marked in."""
    # Which marks the sheet has does not depend on the currency in which it is read.
    if currency := read_buyer_sheet(data, "EUR", options).currency:
        return currency
    message = "is missing, and the sheet does not name one; add it, as in ?currency=EUR"
    raise Refusal.at(["currency"], message)
