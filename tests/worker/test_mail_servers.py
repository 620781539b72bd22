"""Addresses, logins, TLS and refusals, against a real SMTP server."""

import email
import email.policy
import ssl
from contextlib import ExitStack
from email.header import decode_header, make_header
from email.message import EmailMessage
from urllib.parse import quote

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from attribid_cli.launcher.ports import LOOPBACK, free_port
from attribid_store.settings import Settings
from attribid_worker.mail.addresses import AddressHeader, Mailbox
from attribid_worker.mail.transports import Rejected, deliver
from tests.certificates import Certificates

PASSWORD = "pässwörd/密码"


class Inbox(list):
    """An address such as 550@rcpt.example or 451@data.example gets that reply at that step."""

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address.endswith("@rcpt.example"):
            return f"{address[:3]} No"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if envelope.rcpt_tos[0].endswith("@data.example"):
            return f"{envelope.rcpt_tos[0][:3]} No"
        self.append(envelope)
        return "250 OK"


@pytest.fixture
def inbox():
    return Inbox()


@pytest.fixture
def relay(inbox):
    with ExitStack() as running:

        def start(**options):
            controller = Controller(inbox, LOOPBACK, free_port(), **options)
            controller.start()
            running.callback(controller.stop)
            return f"localhost:{controller.port}"

        yield start


def send(url, *addresses, name="Supplier"):
    message = EmailMessage(email.policy.SMTP)
    message["From"] = AddressHeader("From", [Mailbox.of("", "buy@example.com")])
    message["To"] = AddressHeader("To", [Mailbox.of(name, each) for each in addresses])
    message.set_content("Hello")
    return deliver(Settings("", smtp_url=url), message, "unused")


def test_a_domain_is_encoded_by_idna_2008(relay, inbox):
    send(f"smtp://{relay()}", "a@Straße.example", "b@βόλος.example", "c@plain_name.example")
    expected = ["a@xn--strae-oqa.example", "b@xn--nxasmm1c.example", "c@plain_name.example"]
    assert inbox[0].rcpt_tos == expected
    assert all(each.encode() in inbox[0].content for each in expected)


def test_a_long_name_with_a_comma_stays_one_recipient(relay, inbox):
    url = f"smtp://{relay()}"
    for part in ("Smith, Jones and Sons", 'The "Best", a@b.example', "Müller, Söhne", "納期,"):
        for count in (1, 4, 8):
            name = " ".join([part] * count)
            send(url, "sales@example.com", name=name)
            content = inbox[-1].content
            parsed = email.message_from_bytes(content, policy=email.policy.default)
            [recipient] = parsed["To"].addresses
            assert [recipient.addr_spec] == inbox[-1].rcpt_tos == ["sales@example.com"]
            if name.isascii():
                assert recipient.display_name == name
            else:
                shown = make_header(decode_header(email.message_from_bytes(content)["To"]))
                assert str(shown) == f"{name} <sales@example.com>"


def test_an_address_that_is_not_ascii_needs_a_server_with_smtputf8(relay, inbox):
    send(f"smtp://{relay()}", "jürgen@example.com")
    assert inbox[0].rcpt_tos == ["jürgen@example.com"]
    with pytest.raises(Rejected, match="SMTPUTF8"):
        send(f"smtp://{relay(enable_SMTPUTF8=False)}", "jürgen@example.com")


# aiosmtpd warns about its own use of an attribute.
@pytest.mark.filterwarnings("ignore:Session.login_data")
@pytest.mark.parametrize("excluded", ["LOGIN", "PLAIN"])
def test_a_password_need_not_be_ascii(relay, inbox, tmp_path, excluded):
    def check(server, session, envelope, mechanism, login):
        return AuthResult(success=login == ("jörg".encode(), PASSWORD.encode()), handled=False)

    tls = Certificates(tmp_path)
    login = {"authenticator": check, "auth_required": True, "auth_exclude_mechanism": [excluded]}
    server = f"{relay(tls_context=tls.server_context(), **login)}?ca_file={tls.authority}"
    with pytest.raises(OSError, match="535"):
        send(f"smtp://jörg:wröng@{server}", "a@example.com")
    send(f"smtp://jörg:{quote(PASSWORD, safe='')}@{server}", "a@example.com")
    assert len(inbox) == 1


@pytest.mark.parametrize(("scheme", "option"), [("smtp", "tls_context"), ("smtps", "ssl_context")])
def test_a_private_certificate_is_trusted_only_if_named(relay, inbox, tmp_path, scheme, option):
    tls = Certificates(tmp_path)
    url, trust = (
        f"{scheme}://{relay(**{option: tls.server_context()})}",
        f"?ca_file={tls.authority}",
    )
    for untrusted in (url, url.replace("localhost", LOOPBACK) + trust):
        with pytest.raises(ssl.SSLCertVerificationError):
            send(untrusted, "a@example.com")
    send(url + trust, "a@example.com")
    assert len(inbox) == 1


def test_starttls_can_be_required_or_turned_off(relay, inbox, tmp_path):
    with pytest.raises(OSError, match="STARTTLS"):
        send(f"smtp://{relay()}?starttls=required", "a@example.com")
    untrusted = Certificates(tmp_path).server_context()
    send(f"smtp://{relay(tls_context=untrusted)}?starttls=off", "a@example.com")
    assert len(inbox) == 1


def test_only_a_permanent_refusal_of_the_message_ends_the_attempts(relay, inbox):
    url = f"smtp://{relay()}"
    for address in ("550@rcpt.example", "554@data.example"):
        with pytest.raises(Rejected, match=address[:3]):
            send(url, address)
    for address in ("450@rcpt.example", "530@rcpt.example", "451@data.example"):
        with pytest.raises(OSError, match=address[:3]):
            send(url, address)
    assert send(url, "550@rcpt.example", "a@example.com") == ["550@rcpt.example: 550 No"]
    assert [each.rcpt_tos for each in inbox] == [["a@example.com"]]
