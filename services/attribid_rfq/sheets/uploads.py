"""A sheet in the console, from its upload to its draft."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

from attribid_formats.sheets import SheetReading, read_buyer_sheet
from attribid_formats.sheets.account import shortened
from attribid_rfq.sheets import actions
from attribid_schemas import limits
from attribid_schemas.base import Request, Title
from attribid_schemas.currencies import Currency
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.sheets import SheetImport, SheetOptions
from attribid_store.unit_of_work import Work
from attribid_usecases.drafts import sheets as stored
from attribid_web.calls import PlainCall


class Choices(Request):
    """All that the buyer has chosen for an uploaded sheet."""

    currency: Currency
    #: None while the title is the one that the sheet suggests.
    title: Title | None = None
    options: SheetOptions = SheetOptions()
    #: Whether the columns' roles are those of an earlier sheet with the same headers.
    is_remembered: bool = False


@dataclass(frozen=True)
class Upload:
    """A stored file, and how it is read under the buyer's choices."""

    id: str
    file_name: str
    data: bytes
    choices: Choices
    reading: SheetReading

    @property
    def suggested_title(self) -> str:
        """The sheet's title row, or else the file's name."""
        stem = PureWindowsPath(self.file_name).stem.replace("_", " ").strip()
        return self.reading.title or stem or actions.UNTITLED

    @property
    def title(self) -> str:
        """The RFQ's title."""
        return self.choices.title or self.suggested_title


def start(call: PlainCall, file_name: str, data: bytes, currency: str, *, is_chosen: bool) -> str:
    """Store a readable file, and return its id. Its currency is used unless the buyer chose one."""
    choices, reading = recalled(call, data, Choices(currency=currency))
    if reading.currency and not is_chosen:
        choices.currency = reading.currency
    name = shortened(file_name, limits.NAME_CHARACTERS)
    return call.run(stored.keep_upload, name, data, choices.model_dump(mode="json"))


def load(call: PlainCall, upload_id: str) -> Upload:
    """Load an upload and read it. Reading can be slow, so it happens outside the transaction."""
    row = call.run(stored.find_upload, upload_id)
    if not row.choices:
        raise Refusal(Code.NOT_FOUND, "This upload is a list of suppliers, and not of lots.")
    choices = Choices.model_validate(row.choices)
    reading = read_buyer_sheet(row.data, choices.currency, choices.options)
    return Upload(row.id, row.file_name, row.data, choices, reading)


def recalled(call: PlainCall, data: bytes, choices: Choices) -> tuple[Choices, SheetReading]:
    """Read the sheet, with any column roles that are remembered for its headers."""
    reading = read_buyer_sheet(data, choices.currency, choices.options)
    digest = reading.headers_digest if reading.is_correctable else None
    if not (roles := call.run(stored.find_mapping, digest) if digest else {}):
        return choices, reading
    options = choices.options.model_copy(update={"columns": roles})
    remembered = choices.model_copy(update={"options": options, "is_remembered": True})
    return remembered, read_buyer_sheet(data, choices.currency, options)


def revise(call: PlainCall, upload: Upload, choices: Choices) -> None:
    """Save new choices. Refuses if the file cannot be read with them."""
    old, new = upload.choices.options, choices.options
    if (old.worksheet, old.header_row) == (new.worksheet, new.header_row):
        read_buyer_sheet(upload.data, choices.currency, choices.options)
    else:
        choices, _ = recalled(call, upload.data, choices)
    call.run(stored.save_choices, upload.id, choices.model_dump(mode="json"))


def finish(work: Work, upload: Upload, title: str, settings: Mapping[str, Any]) -> SheetImport:
    """Make the draft, and remember the corrected columns for the next sheet with these headers."""
    choices, reading = upload.choices, upload.reading
    draft = actions.create_draft(work, reading, choices.currency, title, settings)
    if reading.headers_digest:
        headed = {each.column for each in reading.columns if each.header}
        roles = {name: role for name, role in choices.options.columns.items() if name in headed}
        stored.save_mapping(work, reading.headers_digest, roles)
    return draft
