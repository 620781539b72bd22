"""A stored move as its supplier is shown it."""

from datetime import datetime
from typing import Any
from uuid import UUID

from attribid_engine import Bid, load_bid
from attribid_engine.wire import Auction
from attribid_schemas.bids import Receipt


def receipt_of(
    auction: Auction,
    rfq: str,
    supplier: str,
    receipt_id: UUID,
    number: int,
    bid: dict[str, Any] | None,
    received_at: datetime,
) -> Receipt:
    """The same stored move always gives the same receipt."""
    return Receipt(
        **vars(auction.offer(load_bid(bid) if bid else Bid({}))),
        id=str(receipt_id),
        rfq=rfq,
        lot=auction.spec.id,
        supplier=supplier,
        round=number,
        kind="bid" if bid else "leave",
        received_at=received_at,
    )
