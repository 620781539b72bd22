"""Purchase orders, and their approval."""

from datetime import date, datetime
from typing import Literal

from pydantic import ConfigDict

from attribid_schemas.base import Answer, Request, Text
from attribid_schemas.money import Money
from attribid_schemas.terms import Deal


class Party(Answer):
    """The buyer or a supplier."""

    id: str
    name: str
    email: str | None = None


class OrderLine(Deal):
    """What the supplier won in one lot. A price-only lot has no `levels`."""

    lot: str
    title: str | None
    description: str | None
    item_code: str | None
    category: str | None
    quantity: Money
    unit: str
    price_basis: int
    delivery_date: date | None


class Order(Answer):
    """All that one supplier won in one RFQ. It never changes."""

    id: str
    rfq: str
    external_reference: str | None
    """The ERP's id for the RFQ."""
    title: str
    issued_at: datetime
    currency: str
    buyer: Party
    supplier: Party
    lines: list[OrderLine]
    total: Money
    """The sum of the lines' totals, without tax."""


class TrackedOrder(Order):
    """An order, and its status in the connected ERP from which its RFQ was imported."""

    erp_reference: str | None
    erp_error: str | None
    """Why the ERP has not accepted it yet. It is tried again at each sync."""


class DecisionRequest(Request):
    """Release an RFQ's orders, or reject its awards. Either decision is final."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"decision": "approved"}]})

    decision: Literal["approved", "rejected"]
    reason: Text | None = None
    """Needed to reject."""


class Approval(Answer):
    """The status of the approval of an RFQ's awards."""

    status: Literal["pending", "approved", "rejected"]
    reason: str | None
    decided_by: str | None
    decided_at: datetime | None
