"""A stored move as the journal has it, and as its supplier is shown it."""

from attribid_engine import Bid, load_bid
from attribid_engine.wire import Auction
from attribid_formats.journal.signing import Signer
from attribid_schemas.bids import Receipt, StoredBid
from attribid_store.auctions.moves import StoredMove


def stored_bid(auction: Auction, move: StoredMove) -> StoredBid:
    """The move in the buyer's names."""
    return StoredBid(
        **vars(auction.offer(load_bid(move.bid) if move.bid else Bid({}))),
        id=str(move.id),
        supplier=move.supplier_id,
        round=move.round,
        kind="bid" if move.bid else "leave",
        origin=move.origin,
        received_at=move.received_at,
    )


def receipt_of(
    auction: Auction, rfq: str, move: StoredMove, chain_head: str, signer: Signer
) -> Receipt:
    """The same stored move, head and key always give the same receipt."""
    fields = vars(stored_bid(auction, move))
    lot = auction.spec.id
    return signer.signed("receipt", Receipt, **fields, rfq=rfq, lot=lot, chain_head=chain_head)
