"""What the worker needs of an ERP. A new ERP is one package behind this interface."""

from collections.abc import Iterator
from typing import Protocol

from attribid_formats.requisitions import Requisition
from attribid_schemas.orders import Order


class ErpError(Exception):
    """The message names the cause and the fix. It holds no secret and no price."""


class Connector(Protocol):
    #: Every reference from this ERP begins with it and a colon.
    name: str

    def open_requisitions(self) -> Iterator[Requisition]:
        """All that waits to be bought, each time, and each under the same reference as before."""

    def place_order(self, order: Order) -> str:
        """Make the purchase order and give the ERP's name for it.

        After a failure at any point, another call finishes the same purchase order.
        """

    def close(self) -> None:
        """Let go of the ERP. It never raises `ErpError`."""
