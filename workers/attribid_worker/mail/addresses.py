"""Mail addresses, and the headers that list them."""

from collections.abc import Sequence
from email.header import Header
from email.headerregistry import Address
from email.policy import Policy
from email.utils import formataddr
from typing import NamedTuple, Self

from attribid_store.urls.smtp import ascii_domain


class Mailbox(NamedTuple):
    """A display name, and an address whose domain is in ASCII."""

    name: str
    address: str

    @classmethod
    def of(cls, name: str, address: str) -> Self:
        """Raises ``ValueError`` if the address cannot be used."""
        user, _, domain = address.rpartition("@")
        return cls(" ".join(name.split()), Address("", user, ascii_domain(domain)).addr_spec)


class AddressHeader(str):
    """A To or From header that folds itself, through the email package's ``fold`` protocol.

    When that package folds a long name, it can drop the quotes around it. A comma in the name then
    splits it into two recipients. This header never breaks a line inside quotes.
    """

    name: str
    mailboxes: Sequence[Mailbox]

    def __new__(cls, name: str, mailboxes: Sequence[Mailbox]) -> Self:
        header = super().__new__(cls, ", ".join(each.address for each in mailboxes))
        header.name, header.mailboxes = name, mailboxes
        return header

    def __reduce__(self) -> tuple[type[Self], tuple[str, Sequence[Mailbox]]]:
        return type(self), (self.name, self.mailboxes)

    def fold(self, *, policy: Policy) -> str:
        """The whole header, with each mailbox on a new line."""
        text = ",\n ".join(map(_written, self.mailboxes))
        return f"{self.name}: {text}\n".replace("\n", policy.linesep)


def without_encoded_words(text: str) -> str:
    """Break up ``=?``. In a header it starts an encoded word, which would change the text."""
    return text.replace("=?", "=\N{ZERO WIDTH SPACE}?")


def _written(mailbox: Mailbox) -> str:
    name = without_encoded_words(mailbox.name)
    if not name:
        return mailbox.address
    if name.isascii():
        # formataddr quotes the name if needed, but refuses an address that is not ASCII.
        return formataddr((name, "")).removesuffix("<>") + f"<{mailbox.address}>"
    return f"{Header(name, 'utf-8', header_name='From').encode()}\n <{mailbox.address}>"
