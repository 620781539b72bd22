"""Creating and revoking the keys of the buyer's organisation."""

from attribid_rfq.keys import queries
from attribid_schemas.keys import Key, KeyRequest, KeyWithSecret
from attribid_schemas.problems import Code, Refusal
from attribid_store.access import keys
from attribid_store.unit_of_work import Work


def create(work: Work, request: KeyRequest) -> KeyWithSecret:
    """Issue a key."""
    row, secret = keys.issue(work, request.name, request.role)
    return KeyWithSecret(**vars(queries.key_of(row)), api_key=secret)


def revoke(work: Work, key_id: str) -> Key:
    """Stop a key from working, unless it is the last admin's."""
    admins, row = queries.lock_admin_keys(work), queries.find(work, key_id)
    if admins == [key_id]:
        raise Refusal(Code.WRONG_STATUS, "This is the last admin key; make another first.")
    row.revoked_at = row.revoked_at or work.now
    return queries.key_of(row)
