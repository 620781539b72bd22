"""A stored move as its supplier is shown it."""

from attribid_engine import Bid, load_bid
from attribid_engine.wire import Auction
from attribid_schemas.bids import Receipt
from attribid_store.auctions.moves import StoredMove


def receipt_of(auction: Auction, rfq: str, move: StoredMove) -> Receipt:
    """The same stored move always gives the same receipt."""
    return Receipt(
        **vars(auction.offer(load_bid(move.bid) if move.bid else Bid({}))),
        id=str(move.id),
        rfq=rfq,
        lot=auction.spec.id,
        supplier=move.supplier_id,
        round=move.round,
        kind="bid" if move.bid else "leave",
        origin=move.origin,
        received_at=move.received_at,
    )
