"""Encryption of stored secrets with AES-GCM.

The data key is stored in the database, and is itself encrypted with the operator's secret key.
"""

import hashlib
import secrets

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from sqlmodel import Session

from attribid_store.database.tables import DataKeyRow
from attribid_store.settings import SettingsError

_NONCE_BYTES = 12
_NAME = "data_key"


class Cipher:
    """Encrypts and decrypts bytes.

    Each ciphertext is bound to a purpose, so one that is copied to another row cannot be decrypted.
    """

    def __init__(self, key: bytes) -> None:
        self._aes = AESGCM(key)

    @classmethod
    def from_secret(cls, secret: str) -> "Cipher":
        """Derive the key from a random string. This is too fast to be safe for a password."""
        return cls(hashlib.sha256(b"attribid.vault:" + secret.encode()).digest())

    def encrypt(self, data: bytes, purpose: str) -> bytes:
        """Encrypt ``data``. Decrypting it needs the same ``purpose``."""
        nonce = secrets.token_bytes(_NONCE_BYTES)
        return nonce + self._aes.encrypt(nonce, data, purpose.encode())

    def decrypt(self, encrypted: bytes, purpose: str) -> bytes:
        """Decrypt, or raise ``InvalidTag``."""
        return self._aes.decrypt(
            encrypted[:_NONCE_BYTES], encrypted[_NONCE_BYTES:], purpose.encode()
        )


def install_data_key(session: Session, secret: str) -> Cipher:
    """Create the data key. If one exists that has no secret key yet, encrypt it with this one."""
    row = session.get(DataKeyRow, _NAME)
    key = secrets.token_bytes(32) if row is None else _unwrap(row, secret)
    session.merge(
        DataKeyRow(name=_NAME, wrapped_key=Cipher.from_secret(secret).encrypt(key, _NAME))
    )
    return Cipher(key)


def load_cipher(session: Session, secret: str) -> Cipher:
    """The cipher that uses this database's data key."""
    return Cipher(_unwrap(session.get_one(DataKeyRow, _NAME), secret))


def _unwrap(row: DataKeyRow, secret: str) -> bytes:
    for candidate in (secret, ""):
        try:
            return Cipher.from_secret(candidate).decrypt(row.wrapped_key, _NAME)
        except InvalidTag:
            continue
    raise SettingsError(
        "ATTRIBID_SECRET_KEY is not the one that this database was migrated with. Set that one."
    )
