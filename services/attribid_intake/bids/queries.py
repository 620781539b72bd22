"""A supplier's own history in a lot."""

from sqlalchemy import Text, cast
from sqlmodel import col, select

from attribid_intake.rfqs.queries import visible_rfq
from attribid_schemas.base import Page
from attribid_schemas.bids import Receipt
from attribid_store.access.signing_keys import current_key_id, signer
from attribid_store.database.tables import BidRow
from attribid_store.paging import Paging, bad_cursor
from attribid_store.unit_of_work import Work
from attribid_usecases.lookups import find_lot
from attribid_usecases.lots.moves import StoredMove
from attribid_usecases.lots.receipts import receipt_of


def history(work: Work, supplier: str, rfq_id: str, lot_id: str, paging: Paging) -> Page[Receipt]:
    """Every accepted move, replaced ones too, the oldest first."""
    visible_rfq(work, supplier, rfq_id)
    lot = find_lot(work, rfq_id, lot_id)
    auction = work.store.auctions.load(work.session, [lot.pk])[lot.pk]
    query = select(BidRow).where(BidRow.lot_pk == lot.pk, BidRow.supplier_id == supplier)
    if paging.after:
        last = work.session.exec(query.where(cast(BidRow.id, Text) == paging.after)).first()
        if last is None:
            raise bad_cursor()
        query = query.where(BidRow.round >= last.round, BidRow.pk > last.pk)
    query = query.order_by(col(BidRow.round), col(BidRow.pk)).limit(paging.limit + 1)
    current = current_key_id(work)

    def receipt(row: BidRow) -> Receipt:
        move = StoredMove(**row.model_dump(include={*StoredMove._fields}))
        key = signer(work.store, row.signing_key_id or current)
        return receipt_of(auction, rfq_id, move, row.chain_head, key)

    return paging.page(work.session.exec(query).all(), lambda row: row.id, receipt)
