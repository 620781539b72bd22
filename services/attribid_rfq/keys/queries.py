"""Reading the keys of the buyer's organisation."""

from sqlmodel import col, select

from attribid_schemas.base import Page
from attribid_schemas.keys import Key
from attribid_schemas.problems import Code, Refusal
from attribid_store.database.tables import KeyRow
from attribid_store.paging import Paging
from attribid_store.unit_of_work import Work

_BUYERS_SIDE = select(KeyRow).where(col(KeyRow.supplier_id).is_(None)).order_by(KeyRow.id)


def listing(work: Work, paging: Paging) -> Page[Key]:
    """Every key, including revoked ones, because journals refer to them."""
    query = _BUYERS_SIDE.where(KeyRow.id > (paging.after or "")).limit(paging.limit + 1)
    return paging.page(work.session.exec(query).all(), lambda row: row.id, key_of)


def key_of(row: KeyRow) -> Key:
    """The key that this row stores, without its secret."""
    return Key(**row.model_dump(include=set(Key.model_fields)))


def find(work: Work, key_id: str) -> KeyRow:
    """The key with this id."""
    if row := work.session.exec(_BUYERS_SIDE.where(KeyRow.id == key_id)).first():
        return row
    raise Refusal(Code.NOT_FOUND, "There is no such key; check its id.")


def lock_admin_keys(work: Work) -> list[str]:
    """Lock the admin keys that are not revoked, and return their ids."""
    query = _BUYERS_SIDE.where(KeyRow.role == "admin", col(KeyRow.revoked_at).is_(None))
    return [row.id for row in work.session.exec(query.with_for_update(key_share=True))]
