"""Keeping a sheet while the buyer checks it, and remembering corrected column mappings."""

import secrets
from collections.abc import Mapping
from datetime import timedelta

from sqlalchemy.dialects.postgresql import insert
from sqlmodel import col, delete, select, update

from attribid_schemas import limits
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.sheets import ColumnRole
from attribid_store.database.tables import SheetMappingRow, SheetUploadRow
from attribid_store.database.tables.columns import Document
from attribid_store.unit_of_work import Work

KEPT_FOR = timedelta(days=1)


def keep_upload(work: Work, file_name: str, data: bytes, choices: Document) -> str:
    """Store the file, and give its id. The oldest uploads make room for it."""
    newest_first = select(SheetUploadRow.id).order_by(col(SheetUploadRow.created_at).desc())
    surplus = newest_first.offset(limits.SHEET_UPLOADS - 1)
    work.session.exec(delete(SheetUploadRow).where(col(SheetUploadRow.id).in_(surplus)))
    upload = f"sheet_{secrets.token_hex(12)}"
    work.session.add(
        SheetUploadRow(
            id=upload, file_name=file_name, data=data, choices=choices, created_at=work.now
        )
    )
    return upload


def find_upload(work: Work, upload: str) -> SheetUploadRow:
    """An upload that has not expired."""
    row = work.session.get(SheetUploadRow, upload)
    if row is None or row.created_at < work.now - KEPT_FOR:
        raise Refusal(Code.NOT_FOUND, "An uploaded sheet is kept for one day. Upload it again.")
    return row


def save_choices(work: Work, upload: str, choices: Document) -> None:
    """Replace what the buyer has chosen for an upload."""
    change = update(SheetUploadRow).where(col(SheetUploadRow.id) == upload)
    work.session.exec(change.values(choices=choices))


def forget_expired(work: Work) -> None:
    """Delete the uploads that are more than a day old."""
    is_expired = col(SheetUploadRow.created_at) < work.now - KEPT_FOR
    work.session.exec(delete(SheetUploadRow).where(is_expired))


def find_mapping(work: Work, headers_digest: str) -> dict[str, ColumnRole]:
    """The roles that are remembered for these headers. Empty if there are none."""
    row = work.session.get(SheetMappingRow, headers_digest)
    return row.roles if row else {}


def save_mapping(work: Work, headers_digest: str, roles: Mapping[str, ColumnRole]) -> None:
    """Remember these roles; or with none, forget those that were remembered."""
    key = col(SheetMappingRow.headers_digest)
    if not roles:
        work.session.exec(delete(SheetMappingRow).where(key == headers_digest))
        return
    values = {"roles": dict(roles), "used_at": work.now}
    adding = insert(SheetMappingRow).values(headers_digest=headers_digest, **values)
    work.session.exec(adding.on_conflict_do_update(index_elements=[key], set_=values))
    surplus = (
        select(key).order_by(col(SheetMappingRow.used_at).desc()).offset(limits.SHEET_MAPPINGS)
    )
    work.session.exec(delete(SheetMappingRow).where(key.in_(surplus)))
