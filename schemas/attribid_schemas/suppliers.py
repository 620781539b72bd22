"""The buyer's register of suppliers."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, Self

from pydantic import AfterValidator, ConfigDict, Field, StringConstraints, model_validator

from attribid_schemas import examples, limits
from attribid_schemas.base import (
    Answer,
    Identifier,
    Request,
    Title,
    invalid,
    is_unset,
    require_distinct,
)

_ADDRESS = re.compile(r'[^\s\x00-\x1f\x7f-\x9f@<>,;:"()\[\]\\]+@[\w-]+(\.[\w-]+)*')


def _address(text: str) -> str:
    if not _ADDRESS.fullmatch(text):
        raise invalid("is not an email address; give one, such as sales@example.com")
    return text


Email = Annotated[str, StringConstraints(max_length=254), AfterValidator(_address)]


def _contact_name(text: str) -> str:
    if found := re.search("[@<>]", text):
        raise invalid(f'contains "{found[0]}"; give only the name of the person or the team')
    return text


class Contact(Request):
    """A person or a mailbox that gets a supplier's mail."""

    name: Annotated[Title, AfterValidator(_contact_name)] | None = None
    email: Email


def with_main_address(contacts: Sequence[Contact], email: str) -> list[Contact]:
    """The contacts with this address first. It is added if none of them has it."""
    same = [each for each in contacts if each.email.lower() == email.lower()]
    others = [each for each in contacts if each.email.lower() != email.lower()]
    return [Contact(name=same[0].name if same else None, email=email), *others]


class SupplierDetails(Request):
    """What can be changed about a supplier."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"name": "Supplier 1"}]})

    name: Title
    email: Email | None = None
    """The main address, which orders show. By default it is that of the first contact."""
    contacts: list[Contact] | None = Field(
        None, max_length=limits.CONTACTS_PER_SUPPLIER, exclude_if=is_unset
    )
    """Everyone who gets the supplier's mail. If an update leaves this out, a new `email` replaces
    only the first contact, and a missing `email` removes them all."""

    @model_validator(mode="after")
    def _put_main_address_first(self) -> Self:
        if not self.contacts:
            return self
        require_distinct((each.email.lower() for each in self.contacts), "contacts", "the address")
        self.email = self.email or self.contacts[0].email
        self.contacts = with_main_address(self.contacts, self.email)
        if len(self.contacts) > (most := limits.CONTACTS_PER_SUPPLIER):
            raise invalid(f"must have at most {most} items, counting `email`", "contacts")
        return self


class PartyRequest(Request):
    """The organisation that orders."""

    id: Identifier
    name: Title
    email: Email | None = None


class SupplierRequest(SupplierDetails):
    """A new supplier."""

    model_config = ConfigDict(json_schema_extra={"examples": [examples.SUPPLIER]})

    id: Identifier
    """The buyer's own name for it, such as a vendor number."""


class Supplier(Answer):
    """A registered supplier."""

    id: str
    name: str
    email: str | None
    """The address of the first contact."""
    created_at: datetime
    contacts: list[Contact] = Field(default_factory=list)
    """Everyone who gets the supplier's mail."""
    retired_at: datetime | None = None
    """A retired supplier cannot be invited to any more RFQs."""


class SupplierWithKey(Supplier):
    """A supplier and its new key."""

    model_config = ConfigDict(json_schema_extra={"examples": [examples.SUPPLIER_WITH_KEY]})

    api_key: str
    """Shown once. Pass it on to the supplier."""
