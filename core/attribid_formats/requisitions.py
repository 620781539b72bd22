"""A request to buy from an ERP, independent of its format. It has no attributes or values."""

import hashlib
from dataclasses import dataclass, field, fields, replace
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from pydantic_core import to_json

from attribid_schemas.deliveries import DeliveryTerms
from attribid_schemas.orders import PartIds, Party
from attribid_schemas.problems import FieldError

_BASIC_FIELDS = (
    *("reference", "title", "currency", "suppliers", "buyer", "description", "opens_at", "due_at"),
)
_BASIC_LINE_FIELDS = (
    *("id", "quantity", "unit", "price_basis", "target_price", "title", "description"),
    *("item_code", "categories", "delivery_date"),
)


@dataclass(frozen=True)
class AttachedFile:
    """A file that came inside the document, or in the same message."""

    name: str
    data: bytes = field(repr=False)


@dataclass(frozen=True)
class RequisitionLine:
    """One item. It becomes a lot of the same id."""

    id: str
    quantity: Decimal
    unit: str = "EA"
    #: How many units ``target_price`` is for.
    price_basis: int = 1
    target_price: Decimal | None = None
    title: str | None = None
    description: str | None = None
    item_code: str | None = None
    #: The most specific first.
    categories: tuple[str, ...] = ()
    delivery_date: date | None = None
    #: Complete: it includes what the line takes from the header.
    delivery: DeliveryTerms | None = None
    part_ids: PartIds | None = None
    #: The scheme of the first category, such as UNSPSC.
    category_scheme: str | None = None


@dataclass(frozen=True)
class Requisition:
    """One request to buy. It becomes an RFQ."""

    #: The ERP's id for it. The same reference never makes a second RFQ.
    reference: str
    title: str
    currency: str
    lines: tuple[RequisitionLine, ...]
    #: A party's ``email`` may be a list, such as ``a@x.example; b@x.example``.
    suppliers: tuple[Party, ...] = ()
    #: Its name is empty if the document states only an id.
    buyer: Party | None = None
    description: str | None = None
    opens_at: datetime | None = None
    #: The time by which the ERP needs the result.
    due_at: datetime | None = None
    delivery: DeliveryTerms | None = None
    payment_terms: str | None = None
    files: tuple[AttachedFile, ...] = ()
    #: Identifies the sending system, if the reference is unique only within that system.
    sender: str | None = None
    request_date: str | None = None
    not_carried: tuple[FieldError, ...] = field(default=(), compare=False)
    #: The digest that release 0.1.0 stored for the same document. See ``basic_digest``.
    basic_digest: bytes | None = field(default=None, compare=False)


def digest(requisition: Requisition) -> str:
    """Equal for two copies of a request, even if they go to different suppliers."""
    files = [(each.name, hashlib.sha256(each.data).hexdigest()) for each in requisition.files]
    content = replace(
        requisition, suppliers=(), files=(), request_date=None, not_carried=(), basic_digest=None
    )
    # Empty fields are left out, so that a field which is added later changes no stored digest.
    lines = [_stated(line) for line in requisition.lines]
    return hashlib.sha256(to_json([_stated(content) | {"lines": lines}, files])).hexdigest()


def basic_digest(basic: Requisition) -> bytes:
    """The digest of release 0.1.0, by which its imports are recognised when they are sent again.

    Each reader first reads the basic fields, exactly as that release did, and takes this digest.
    It then adds the details. So anything new must be read with the details.
    """
    included: dict[str, Any] = dict.fromkeys(_BASIC_FIELDS, True)
    included["lines"] = {"__all__": set(_BASIC_LINE_FIELDS)}
    content = to_json(replace(basic, suppliers=()), include=included, exclude_none=True)
    return hashlib.sha256(content).digest()


def _stated(record: Requisition | RequisitionLine) -> dict[str, object]:
    return {each.name: value for each in fields(record) if (value := getattr(record, each.name))}
