"""Encryption at rest: AES-GCM, under a data key that only the operator's secret unwraps."""

import hashlib
import secrets

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from sqlmodel import Session

from attribid_store.database.tables import VaultRow
from attribid_store.settings import SettingsError

_NONCE_BYTES = 12
_NAME = "data_key"


class Vault:
    """Seals bytes to a purpose, so that a ciphertext moved to another row does not open."""

    def __init__(self, key: bytes) -> None:
        self._cipher = AESGCM(key)

    @classmethod
    def of_secret(cls, secret: str) -> "Vault":
        """A vault whose key comes from a random string, not from a password."""
        return cls(hashlib.sha256(b"attribid.vault:" + secret.encode()).digest())

    def seal(self, data: bytes, purpose: str) -> bytes:
        """Encrypt."""
        nonce = secrets.token_bytes(_NONCE_BYTES)
        return nonce + self._cipher.encrypt(nonce, data, purpose.encode())

    def open(self, sealed: bytes, purpose: str) -> bytes:
        """Decrypt, or raise ``InvalidTag``."""
        return self._cipher.decrypt(sealed[:_NONCE_BYTES], sealed[_NONCE_BYTES:], purpose.encode())


def install_vault(session: Session, secret: str) -> Vault:
    """Make the data key, or put one that has had no secret so far under this one."""
    row = session.get(VaultRow, _NAME)
    key = secrets.token_bytes(32) if row is None else _unwrap(row, secret)
    session.merge(VaultRow(name=_NAME, wrapped_key=Vault.of_secret(secret).seal(key, _NAME)))
    return Vault(key)


def load_vault(session: Session, secret: str) -> Vault:
    """The database's vault."""
    return Vault(_unwrap(session.get_one(VaultRow, _NAME), secret))


def _unwrap(row: VaultRow, secret: str) -> bytes:
    for candidate in (secret, ""):
        try:
            return Vault.of_secret(candidate).open(row.wrapped_key, _NAME)
        except InvalidTag:
            continue
    raise SettingsError(
        "ATTRIBID_SECRET_KEY is not the one that this database was migrated with. Set that one."
    )
