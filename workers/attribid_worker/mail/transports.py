"""Handing a message to an SMTP server, or to a folder where there is none."""

import os
import smtplib
import ssl
from email.message import EmailMessage
from pathlib import Path
from urllib.parse import unquote, urlsplit

from attribid_store.settings import Settings

_SECONDS = 20


def carry(settings: Settings, message: EmailMessage, name: str) -> None:
    """Raises ``OSError``, which SMTP's errors are too."""
    if settings.smtp_url:
        _by_smtp(settings.smtp_url, message)
        return
    folder = Path(settings.mail_dir)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    # Private, since it holds the supplier's link.
    partial = folder / f".{name}"
    with os.fdopen(os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
        file.write(message.as_bytes())
    partial.replace(folder / f"{name}.eml")


def _by_smtp(url: str, message: EmailMessage) -> None:
    parts, tls = urlsplit(url), ssl.create_default_context()
    host, port = parts.hostname or "", parts.port or 0
    if parts.scheme == "smtps":
        server: smtplib.SMTP = smtplib.SMTP_SSL(host, port, timeout=_SECONDS, context=tls)
    else:
        server = smtplib.SMTP(host, port, timeout=_SECONDS)
    with server:
        server.ehlo()
        # With a password it is demanded, not merely taken when offered.
        if parts.scheme == "smtp" and (parts.username or server.has_extn("starttls")):
            server.starttls(context=tls)
        if parts.username:
            server.login(unquote(parts.username), unquote(parts.password or ""))
        server.send_message(message)
