"""Stored moves as journal entries and as receipts.

Both are built as plain JSON values. This code runs for every bid, and a pydantic model would double
its cost.
"""

from datetime import UTC, datetime
from typing import Any
from uuid import UUID

import orjson

from attribid_engine import Bid
from attribid_engine.wire import Auction
from attribid_engine.wire.lots import kind_of
from attribid_formats.journal.signing import Purpose, Signer, canonical, note_hashes
from attribid_schemas.bids import Receipt
from attribid_usecases.lots.moves import StoredMove

Json = dict[str, Any]

_NOTHING = Bid({})


def timestamp(moment: datetime) -> str:
    """Format a time as pydantic does, so that a receipt saved by a client still verifies."""
    return orjson.dumps(moment.astimezone(UTC), option=orjson.OPT_UTC_Z)[1:-1].decode()


def stored_bid(
    auction: Auction,
    bid: Bid | None,
    receipt_id: UUID | str,
    supplier: str,
    number: int,
    origin: str,
    received_at: datetime,
) -> Json:
    """A move as the JSON values of a ``StoredBid``."""
    return auction.offer_json(bid or _NOTHING) | {
        "id": str(receipt_id),
        "supplier": supplier,
        "round": number,
        "kind": kind_of(bid),
        "origin": origin,
        "received_at": timestamp(received_at),
    }


def stored_move(auction: Auction, move: StoredMove) -> Json:
    """A row of ``bids`` as the JSON values of a ``StoredBid``."""
    stored = stored_bid(
        auction, move.bid, move.id, move.supplier_id, move.round, move.origin, move.received_at
    )
    return stored | note_hashes(move.note) if move.note else stored


def signed_receipt(stored: Json, rfq: str, lot: str, chain_head: str, signer: Signer) -> bytes:
    """The JSON of a signed ``Receipt``. The same move, chain head and key give the same bytes."""
    receipt = stored | {"rfq": rfq, "lot": lot, "chain_head": chain_head}
    return signed_json("receipt", receipt, signer)


def signed_json(purpose: Purpose, document: Json, signer: Signer) -> bytes:
    """Add the key's id to the document, and return it as JSON with its signature."""
    document["key_id"] = signer.id
    content = canonical(document)
    return b'%s,"signature":"%s"}' % (content[:-1], signer.sign(purpose, content))


def receipt_of(
    auction: Auction, rfq: str, move: StoredMove, chain_head: str, signer: Signer
) -> Receipt:
    """The receipt of a row."""
    stored = stored_move(auction, move) | (move.note or {})
    return Receipt.model_validate_json(
        signed_receipt(stored, rfq, auction.spec.id, chain_head, signer)
    )
