"""Postal addresses, Peppol addresses and the terms of delivery."""

import re
from typing import Annotated

from pydantic import AfterValidator, ConfigDict, Field

from attribid_schemas.base import Name, Request, Text, Title, invalid

_GLN_SCHEME = "0088"


def _country(text: str) -> str:
    if not re.fullmatch("[A-Z]{2}", text):
        raise invalid("is not a country code; give two capital letters, such as DE")
    return text


def _peppol_id(text: str) -> str:
    if not re.fullmatch(r"[0-9]{4}:\S+", text):
        raise invalid("is not a Peppol id; give a scheme and an id, such as 0088:7300010000001")
    scheme, _, number = text.partition(":")
    if scheme == _GLN_SCHEME and not _is_gln(number):
        raise invalid("is not a GLN with a correct check digit; check its 13 digits")
    return text


def _is_gln(number: str) -> bool:
    if not re.fullmatch("[0-9]{13}", number):
        return False
    return (sum(map(int, number[::2])) + 3 * sum(map(int, number[1::2]))) % 10 == 0


Country = Annotated[str, AfterValidator(_country)]
PeppolId = Annotated[Name, AfterValidator(_peppol_id)]


class PostalAddress(Request):
    """A postal address. Every part is optional."""

    name: Title | None = None
    """The company or site that receives the goods."""
    lines: list[Title] = Field(default_factory=list, max_length=10)
    """The street, and anything else that comes before the city."""
    postcode: Name | None = None
    city: Name | None = None
    region: Name | None = None
    country: Country | None = None
    """An ISO 3166-1 code of two letters."""

    def __str__(self) -> str:
        town = " ".join(filter(None, [self.postcode, self.city]))
        return ", ".join(filter(None, [self.name, *self.lines, town, self.region, self.country]))


class DeliveryTerms(Request):
    """Where the supplier delivers, and on which terms."""

    address: PostalAddress | None = None
    incoterm: Name | None = None
    """Such as DDP."""
    place: Title | None = None
    """The place that the Incoterm names."""
    notes: Text | None = None

    def __str__(self) -> str:
        incoterm = " ".join(filter(None, [self.incoterm, self.place]))
        return "; ".join(filter(None, [str(self.address or ""), incoterm, self.notes]))


class PeppolDetails(Request):
    """What a Peppol order must state about a supplier."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"peppol_id": "0088:7300010000001", "address": {"country": "SE"}}]
        }
    )

    peppol_id: PeppolId | None = None
    """The scheme and the id under which the supplier receives documents."""
    legal_name: Title | None = None
    """By default the supplier's name."""
    address: PostalAddress | None = None
    """Peppol requires at least the country."""
