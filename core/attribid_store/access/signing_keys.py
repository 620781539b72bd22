"""The installation's signing keys."""

import base64
import secrets

from sqlalchemy import func
from sqlmodel import Session, col, select

from attribid_formats.journal.signing import Signer
from attribid_schemas.keys import SigningKey
from attribid_store.database.encryption import Cipher
from attribid_store.database.tables import SigningKeyRow
from attribid_store.unit_of_work import Store, Work

#: A subquery for the id of the current signing key.
CURRENT_KEY_ID = "(SELECT id FROM signing_keys WHERE is_current)"


def public_keys(work: Work) -> list[SigningKey]:
    """Every key, the oldest first; the last is the current one."""
    rows = work.session.exec(select(SigningKeyRow).order_by(col(SigningKeyRow.number)))
    return [_shown(row) for row in rows]


def rotate(work: Work, cipher: Cipher | None = None) -> SigningKey:
    """Create a new key and sign with it from now on. The old key signs the new public key."""
    cipher = cipher or work.store.cipher
    work.session.exec(select(func.pg_advisory_xact_lock(func.hashtext("attribid.sign")))).one()
    seed = secrets.token_bytes(32)
    new = Signer(seed)
    public_key, endorsement = base64.b64encode(new.public_key).decode(), None
    if old := work.session.exec(select(SigningKeyRow).where(col(SigningKeyRow.is_current))).first():
        endorsement = _open(cipher, old).signature("key", public_key)
        old.is_current = False
        work.session.flush()
    row = SigningKeyRow(
        id=new.id,
        number=old.number + 1 if old else 1,
        public_key=public_key,
        private_key=cipher.encrypt(seed, f"signing:{new.id}"),
        endorsement=endorsement,
        is_current=True,
        created_at=work.now,
    )
    work.session.add(row)
    return _shown(row)


def signer(store: Store, key_id: str) -> Signer:
    """The signer for this key id. It is read from the database once, and then cached."""
    if key_id not in store.signers:
        with Session(store.engine) as session:
            store.signers[key_id] = _open(store.cipher, session.get_one(SigningKeyRow, key_id))
    return store.signers[key_id]


def current_key_id(work: Work) -> str:
    """The id of the key that signs new receipts and journals."""
    return work.session.exec(select(SigningKeyRow.id).where(col(SigningKeyRow.is_current))).one()


def _open(cipher: Cipher, row: SigningKeyRow) -> Signer:
    return Signer(cipher.decrypt(row.private_key, f"signing:{row.id}"))


def _shown(row: SigningKeyRow) -> SigningKey:
    return SigningKey(**row.model_dump(include=set(SigningKey.model_fields)))
