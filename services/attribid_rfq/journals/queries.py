"""Reading an RFQ's journal entries."""

from collections.abc import Sequence

from sqlmodel import col, select

from attribid_store.database.tables import JournalRow, LotRow
from attribid_store.unit_of_work import Work
from attribid_usecases.lookups import select_lots


def lots(work: Work, rfq_id: str) -> Sequence[LotRow]:
    """The RFQ's lots in order. Each row has the length and the last hash of its journal."""
    query = select_lots(LotRow.rfq_id == rfq_id).order_by(col(LotRow.position))
    return work.session.exec(query).all()


def entries(work: Work, lot_pk: int, first: int, last: int) -> Sequence[str]:
    """A lot's entries from number ``first`` to ``last``, each as one line of JSON."""
    span = col(JournalRow.seq).between(first, last)
    query = select(JournalRow.line).where(JournalRow.lot_pk == lot_pk, span)
    return work.session.exec(query.order_by(col(JournalRow.seq))).all()
