"""Making, listing and revoking the keys of the buyer's side."""

from sqlmodel import col, select

from attribid_schemas.base import Page
from attribid_schemas.keys import Key, KeyRequest, KeyWithSecret
from attribid_schemas.problems import Code, Refusal
from attribid_store.access import keys
from attribid_store.database.tables import KeyRow
from attribid_store.paging import Paging
from attribid_store.unit_of_work import Work

_BUYERS_SIDE = select(KeyRow).where(col(KeyRow.supplier_id).is_(None)).order_by(KeyRow.id)


def create(work: Work, request: KeyRequest) -> KeyWithSecret:
    """Issue a key."""
    row, secret = keys.issue(work, request.name, request.role)
    return KeyWithSecret(**vars(_shown(row)), api_key=secret)


def listing(work: Work, paging: Paging) -> Page[Key]:
    """Every key, revoked ones too, since journals name them."""
    query = _BUYERS_SIDE.where(KeyRow.id > (paging.after or "")).limit(paging.limit + 1)
    return paging.page(work.session.exec(query).all(), lambda row: row.id, _shown)


def revoke(work: Work, key_id: str) -> Key:
    """Stop a key from working, unless it is the last admin's."""
    live_admins = _BUYERS_SIDE.where(KeyRow.role == "admin", col(KeyRow.revoked_at).is_(None))
    admins = work.session.exec(live_admins.with_for_update(key_share=True)).all()
    row = work.session.exec(_BUYERS_SIDE.where(KeyRow.id == key_id)).first()
    if row is None:
        raise Refusal(Code.NOT_FOUND, "There is no such key; check its id.")
    if [each.id for each in admins] == [key_id]:
        raise Refusal(Code.WRONG_STATUS, "This is the last admin key; make another first.")
    row.revoked_at = row.revoked_at or work.now
    return _shown(row)


def _shown(row: KeyRow) -> Key:
    return Key(**row.model_dump(include=set(Key.model_fields)))
