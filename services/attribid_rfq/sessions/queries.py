"""Finding the key that somebody signs in with."""

from sqlmodel import col, select

from attribid_store.access import keys
from attribid_store.database.tables import KeyRow
from attribid_store.unit_of_work import Work


def valid_key(work: Work, secret: str) -> KeyRow | None:
    """The key with this secret, unless it has been revoked."""
    valid = KeyRow.digest == keys.digest(secret), col(KeyRow.revoked_at).is_(None)
    return work.session.exec(select(KeyRow).where(*valid)).first()
