"""The mail server's URL, and domain names in mail."""

import ssl
from dataclasses import dataclass, field
from typing import Self

import idna

from attribid_store.urls import parts
from attribid_store.urls.parts import UrlError


@dataclass(frozen=True)
class SmtpUrl:
    """Where the mail server is, and how to connect to it."""

    host: str
    port: int
    #: Whether TLS starts with the connection, as opposed to after STARTTLS.
    implicit_tls: bool
    #: "required", "optional" (used if the server offers it) or "off".
    starttls: str
    #: The certificate authorities to trust instead of the system's.
    ca_file: str | None
    username: str
    password: str = field(repr=False)

    @classmethod
    def parse(cls, url: str) -> Self:
        """Read the URL, or raise ``UrlError``."""
        scheme, username, password, hosts, path, options = parts.split(url, ("smtp", "smtps"))
        parts.require_known(options, ("ca_file", "starttls"))
        host, port = hosts[0]
        if len(hosts) > 1 or not host or path:
            raise UrlError(
                "It must name one host and no path, as in smtp://user:password@host:587."
            )
        if password and not username:
            raise UrlError("It has a password but no user name. Write smtp://user:password@host.")
        implicit_tls = scheme == "smtps"
        if implicit_tls and "starttls" in options:
            raise UrlError("The option starttls is only for smtp://. Remove it.")
        ca_file = options.get("ca_file")
        starttls = options.get("starttls", "required" if username or ca_file else "optional")
        parts.require_choice("starttls", starttls, ("required", "optional", "off"))
        if username and starttls != "required":
            raise UrlError("A password is sent only over TLS. Remove the option starttls.")
        if ca_file is not None:
            _require_certificates(ca_file)
        try:
            host = ascii_domain(host)
        except ValueError:
            raise UrlError("The host is not a valid domain name.") from None
        port = port or (465 if implicit_tls else 25)
        return cls(host, port, implicit_tls, starttls, ca_file, username, password)


def ascii_domain(domain: str) -> str:
    """The domain as DNS knows it, by IDNA 2008. Raises ``ValueError`` if it is not valid.

    Python's own "idna" codec follows IDNA 2003. It turns straße.example into strasse.example,
    which may belong to somebody else.
    """
    return domain if domain.isascii() else idna.encode(domain, uts46=True).decode()


def _require_certificates(ca_file: str) -> None:
    parts.require_file("ca_file", ca_file)
    try:
        ssl.create_default_context(cafile=ca_file)
    except OSError:
        raise UrlError("The option ca_file must name a file of PEM certificates.") from None
