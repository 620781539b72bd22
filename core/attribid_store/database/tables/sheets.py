"""Sheets that a buyer is importing in the console, and the mappings that it has corrected."""

from datetime import datetime

from sqlmodel import Field

from attribid_store.database.tables.columns import Document, Table, document


class SheetUploadRow(Table, table=True):
    """A file that is kept for a day, so that the buyer can correct how it is read."""

    __tablename__ = "sheet_uploads"

    id: str = Field(primary_key=True)
    file_name: str
    data: bytes
    #: The title, the currency and the corrections so far.
    choices: Document = document()
    created_at: datetime


class SheetMappingRow(Table, table=True):
    """What each column holds, in sheets that have these headers."""

    __tablename__ = "sheet_mappings"

    headers_digest: str = Field(primary_key=True)
    roles: Document = document()
    used_at: datetime
