"""Reading a supplier's own orders. An order is stored only when it is released."""

from attribid_schemas.orders import Order
from attribid_schemas.problems import Code, Refusal
from attribid_store.unit_of_work import Work
from attribid_usecases import orders


def printable(work: Work, supplier: str, rfq_id: str, order_id: str) -> tuple[Order, list[str]]:
    """One of the supplier's orders, as it is printed."""
    for row in orders.released(work, rfq_id, supplier):
        if row.order["id"] == order_id:
            return orders.printable(work, row)
    detail = "You have no such order. Your page links to an order once the buyer has released it."
    raise Refusal(Code.NOT_FOUND, detail)
