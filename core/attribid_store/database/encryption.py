"""Encryption at rest: AES-GCM, under a data key that only the operator's secret unwraps."""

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
    """Seals bytes to a purpose, so that a ciphertext moved to another row does not open."""

    def __init__(self, key: bytes) -> None:
        self._aes = AESGCM(key)

    @classmethod
    def from_secret(cls, secret: str) -> "Cipher":
        """A vault whose key comes from a random string, not from a password."""
        return cls(hashlib.sha256(b"attribid.vault:" + secret.encode()).digest())

    def encrypt(self, data: bytes, purpose: str) -> bytes:
        """Encrypt."""
        nonce = secrets.token_bytes(_NONCE_BYTES)
        return nonce + self._aes.encrypt(nonce, data, purpose.encode())

    def decrypt(self, encrypted: bytes, purpose: str) -> bytes:
        """Decrypt, or raise ``InvalidTag``."""
        return self._aes.decrypt(
            encrypted[:_NONCE_BYTES], encrypted[_NONCE_BYTES:], purpose.encode()
        )


def install_data_key(session: Session, secret: str) -> Cipher:
    """Make the data key, or put one that has had no secret so far under this one."""
    row = session.get(DataKeyRow, _NAME)
    key = secrets.token_bytes(32) if row is None else _unwrap(row, secret)
    session.merge(
        DataKeyRow(name=_NAME, wrapped_key=Cipher.from_secret(secret).encrypt(key, _NAME))
    )
    return Cipher(key)


def load_cipher(session: Session, secret: str) -> Cipher:
    """The database's vault."""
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
