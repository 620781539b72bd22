"""Hands a message to the SMTP server, or writes it to a folder if no server is set."""

import base64
import os
import smtplib
import ssl
from collections.abc import Mapping
from contextlib import closing, suppress
from email.message import EmailMessage
from pathlib import Path

from attribid_store.settings import Settings
from attribid_store.urls.smtp import SmtpUrl

_TIMEOUT_SECONDS = 20
_CONTINUE, _AUTHENTICATED, _LOGIN_REQUIRED = 334, 235, 530


class Rejected(Exception):
    """The server has refused this message for good, so sending it again would not help."""


def deliver(settings: Settings, message: EmailMessage, name: str) -> list[str]:
    """Send the message. If only some recipients were refused, return the reason for each.

    Raises ``Rejected``, or ``OSError`` for a failure that may be temporary.
    """
    if settings.smtp_url:
        return _send_by_smtp(settings.smtp, message)
    folder = Path(settings.mail_dir)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    # The file is private, because it holds the supplier's link.
    partial = folder / f".{name}"
    with os.fdopen(os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
        file.write(message.as_bytes())
    partial.replace(folder / f"{name}.eml")
    return []


def _send_by_smtp(url: SmtpUrl, message: EmailMessage) -> list[str]:
    tls = ssl.create_default_context(cafile=url.ca_file)
    server: smtplib.SMTP
    if url.implicit_tls:
        server = smtplib.SMTP_SSL(url.host, url.port, timeout=_TIMEOUT_SECONDS, context=tls)
    else:
        server = smtplib.SMTP(url.host, url.port, timeout=_TIMEOUT_SECONDS)
    with closing(server):
        server.ehlo_or_helo_if_needed()
        is_offered = url.starttls == "optional" and server.has_extn("starttls")
        if not url.implicit_tls and (url.starttls == "required" or is_offered):
            server.starttls(context=tls)
            server.ehlo()
        if url.username:
            _log_in(server, url.username, url.password)
        refused = _transfer(server, message)
        # The server has the message. A failure now must not cause it to be sent again.
        with suppress(OSError):
            server.quit()
    return refused


def _transfer(server: smtplib.SMTP, message: EmailMessage) -> list[str]:
    """A refused login or sender is not ``Rejected``: the mail can go once the operator fixes it."""
    sender = message["From"].mailboxes[0].address
    recipients = [each.address for each in message["To"].mailboxes]
    try:
        return _reasons(server.send_message(message, sender, recipients))
    except smtplib.SMTPRecipientsRefused as error:
        if all(_is_permanent(code) for code, _ in error.recipients.values()):
            raise Rejected("; ".join(_reasons(error.recipients))) from None
        raise
    except smtplib.SMTPDataError as error:
        if _is_permanent(error.smtp_code):
            raise Rejected(f"{error.smtp_code} {error.smtp_error!r}") from None
        raise
    except smtplib.SMTPNotSupportedError:
        raise Rejected("An address is not ASCII, and the server lacks SMTPUTF8.") from None


def _is_permanent(code: int) -> bool:
    return code >= 500 and code != _LOGIN_REQUIRED


def _reasons(refused: Mapping[str, tuple[int, bytes]]) -> list[str]:
    return [f"{to}: {code} {text.decode(errors='replace')}" for to, (code, text) in refused.items()]


def _log_in(server: smtplib.SMTP, username: str, password: str) -> None:
    if (username + password).isascii():
        server.login(username, password)
        return
    # smtplib encodes credentials as ASCII, but the standard (RFC 4616) says UTF-8.
    if "PLAIN" in server.esmtp_features.get("auth", "").upper().split():
        mechanism, answers = "PLAIN", [f"\0{username}\0{password}"]
    else:
        mechanism, answers = "LOGIN", [username, password]
    code, reply = server.docmd("AUTH", mechanism)
    for answer in answers:
        if code == _CONTINUE:
            code, reply = server.docmd(base64.b64encode(answer.encode()).decode())
    if code != _AUTHENTICATED:
        raise smtplib.SMTPAuthenticationError(code, reply)
