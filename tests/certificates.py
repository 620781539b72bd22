"""A private certificate authority, and a certificate from it for the name localhost only."""

import ssl
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec


class Certificates:
    def __init__(self, folder):
        self.authority, self.certificate, self.key = (
            folder / name for name in ("authority.pem", "server.pem", "server.key")
        )
        signer, key = (ec.generate_private_key(ec.SECP256R1()) for _ in range(2))
        may_sign = x509.KeyUsage(*[False] * 5, True, True, False, False)
        self.authority.write_bytes(
            _issue("Test CA", signer, signer, x509.BasicConstraints(True, None), may_sign)
        )
        names = x509.SubjectAlternativeName([x509.DNSName("localhost")])
        self.certificate.write_bytes(_issue("localhost", key, signer, names))
        self.key.touch(mode=0o600)
        self.key.write_bytes(
            key.private_bytes(
                serialization.Encoding.PEM,
                serialization.PrivateFormat.PKCS8,
                serialization.NoEncryption(),
            )
        )

    def server_context(self):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self.certificate, self.key)
        return context


def _issue(name, key, signer, *extensions):
    now = datetime.now(UTC)
    builder = x509.CertificateBuilder(
        issuer_name=x509.Name.from_rfc4514_string("CN=Test CA"),
        subject_name=x509.Name.from_rfc4514_string(f"CN={name}"),
        public_key=key.public_key(),
        serial_number=x509.random_serial_number(),
        not_valid_before=now - timedelta(days=1),
        not_valid_after=now + timedelta(days=1),
    )
    for extension in (
        x509.SubjectKeyIdentifier.from_public_key(key.public_key()),
        x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key()),
        *extensions,
    ):
        builder = builder.add_extension(extension, isinstance(extension, x509.BasicConstraints))
    return builder.sign(signer, hashes.SHA256()).public_bytes(serialization.Encoding.PEM)
