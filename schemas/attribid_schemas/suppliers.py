"""The buyer's register of suppliers."""

import re
from datetime import datetime
from typing import Annotated

from pydantic import AfterValidator, ConfigDict, StringConstraints

from attribid_schemas import examples
from attribid_schemas.base import Answer, Identifier, Request, Title, invalid

_ADDRESS = re.compile(r'[^\s\x00-\x1f\x7f-\x9f@<>,;:"()\[\]\\]+@[\w-]+(\.[\w-]+)*')


def _address(text: str) -> str:
    if not _ADDRESS.fullmatch(text):
        raise invalid("is not a mail address; give one, such as sales@example.com")
    return text


Email = Annotated[str, StringConstraints(max_length=254), AfterValidator(_address)]


class SupplierDetails(Request):
    """What can be changed about a supplier."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"name": "Supplier 1"}]})

    name: Title
    email: Email | None = None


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
    created_at: datetime


class SupplierWithKey(Supplier):
    """A supplier and its new key."""

    model_config = ConfigDict(json_schema_extra={"examples": [examples.SUPPLIER_WITH_KEY]})

    api_key: str
    """Shown once. Pass it on to the supplier."""
