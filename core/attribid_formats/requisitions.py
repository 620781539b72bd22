"""A request to buy from an ERP, independent of its format. It has no attributes or values."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from attribid_schemas.orders import Party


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


@dataclass(frozen=True)
class Requisition:
    """One request to buy. It becomes an RFQ."""

    #: The ERP's id for it. The same reference never makes a second RFQ.
    reference: str
    title: str
    currency: str
    lines: tuple[RequisitionLine, ...]
    suppliers: tuple[Party, ...] = ()
    buyer: Party | None = None
    description: str | None = None
    opens_at: datetime | None = None
    #: The time by which the ERP needs the result.
    due_at: datetime | None = None
